//! metric-trees-driver FOLDER TREE PRECISION: 10 nearest of 16-D queries, on one thread.
use acap::vp::{FlatVpTree, VpTree};
use acap::{Distance, Euclidean, NearestNeighbors};
use ball_tree::BallTree;
use common::{argument, best_of, read, write};

const RUNS: usize = 3;
const K: usize = 10;

fn report(build: f64, (time, distances): (f64, Vec<f64>)) {
    let per_query = time * 1e6 / (distances.len() / K) as f64;
    write("distances", &distances);
    println!(r#"{{"build":{build},"time":{per_query}}}"#);
}

macro_rules! acap {
    ($tree:ident, $points:ident, $queries:ident) => {{
        let (build, tree) = best_of(RUNS, || $tree::balanced($points.iter().copied().map(Euclidean)));
        let search = || {
            let found = $queries.iter().flat_map(|query| tree.k_nearest(&Euclidean(*query), K));
            found.map(|neighbor| f64::from(neighbor.distance.value())).collect()
        };
        report(build, best_of(RUNS, search));
    }};
}

macro_rules! run {
    ($t:ty) => {{
        let points: Vec<[$t; 16]> = read("points");
        let queries: Vec<[$t; 16]> = read("queries");
        match argument(0).as_str() {
            "acap" => acap!(VpTree, points, queries),
            "acap-flat" => acap!(FlatVpTree, points, queries),
            _ => {
                let ids = || (0..points.len() as u32).collect();
                let (build, tree) = best_of(RUNS, || BallTree::new(points.clone(), ids()));
                let mut searcher = tree.query();
                let search = || {
                    let mut distances = Vec::with_capacity(K * queries.len());
                    for query in &queries {
                        distances.extend(searcher.nn(query).take(K).map(|found| found.1));
                    }
                    distances
                };
                report(build, best_of(RUNS, search));
            }
        }
    }};
}

fn main() {
    match argument(1).as_str() {
        "float32" => run!(f32),
        _ => run!(f64),
    }
}
