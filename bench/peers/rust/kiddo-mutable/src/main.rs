//! kiddo-mutable-driver FOLDER PRECISION DIMENSIONS LEAF_SIZE: grows a tree from nothing, asking
//! for the nearest point to one query after each add.
use common::{argument, best_milliseconds, read, write};
use kiddo::{Eytzinger, KdTree, SquaredEuclidean, VecOfArrays};

macro_rules! run {
    ($t:ty, $axes:literal, $leaf:literal) => {{
        type Tree = KdTree<$t, u32, Eytzinger, VecOfArrays<$t, u32, $axes, $leaf>, $axes, $leaf>;
        let points: Vec<[$t; $axes]> = read("points");
        let queries: Vec<[$t; $axes]> = read("queries");
        let mut squares = vec![0.0; points.len()];
        let (milliseconds, _) = best_milliseconds(|| {
            let mut tree = Tree::default();
            for (id, (point, query)) in points.iter().zip(&queries).enumerate() {
                tree.add(point, id as u32).unwrap();
                squares[id] = tree.query(query).nearest_one::<SquaredEuclidean<$t>>().execute().distance;
            }
            tree
        });
        write("distances", &squares.into_iter().map(<$t>::sqrt).collect::<Vec<_>>());
        println!(r#"{{"time":{}}}"#, milliseconds * 1e6 / points.len() as f64);
    }};
}

macro_rules! with_shape {
    ($t:ty) => {
        match (argument(1).as_str(), argument(2).as_str()) {
            ("3", "32") => run!($t, 3, 32),
            ("3", "64") => run!($t, 3, 64),
            ("7", "32") => run!($t, 7, 32),
            ("7", "64") => run!($t, 7, 64),
            other => panic!("no such variant: {other:?}"),
        }
    };
}

fn main() {
    match argument(0).as_str() {
        "float32" => with_shape!(f32),
        "float64" => with_shape!(f64),
        other => panic!("no such precision: {other}"),
    }
}
