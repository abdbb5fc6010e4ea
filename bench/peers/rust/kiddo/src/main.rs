//! kiddo-driver FOLDER PRECISION LEAF_SIZE: nearest and 10 nearest of 3-D queries, on one thread.
//! Reports the faster of kiddo's batch call and a loop of single queries.
use common::{argument, best_milliseconds, read, write};
use kiddo::{Eytzinger, KdTree, SquaredEuclidean, VecOfArenas};
use std::num::NonZero;

macro_rules! run {
    ($t:ty, $leaf:literal) => {{
        type Tree = KdTree<$t, u32, Eytzinger, VecOfArenas<$t, u32, 3, $leaf>, 3, $leaf>;
        type Metric = SquaredEuclidean<$t>;
        let points: Vec<[$t; 3]> = read("points");
        let queries: Vec<[$t; 3]> = read("queries");
        let per_query = 1e6 / queries.len() as f64;
        let ten = NonZero::new(10).unwrap();
        let (build, tree) = best_milliseconds(|| Tree::new_from_slice(&points).unwrap());

        let mut one = vec![0.0; queries.len()];
        let (batch1, _) = best_milliseconds(|| tree.query_batch(&queries).nearest_one::<Metric>().execute());
        let (loop1, _) = best_milliseconds(|| {
            for (query, to) in queries.iter().zip(&mut one) {
                *to = tree.query(query).nearest_one::<Metric>().execute().distance;
            }
        });

        let mut many = vec![0.0; queries.len() * 10];
        let (batch10, _) = best_milliseconds(|| tree.query_batch(&queries).nearest_n::<Metric>(ten).execute());
        let (loop10, _) = best_milliseconds(|| {
            for (query, row) in queries.iter().zip(many.chunks_mut(10)) {
                let found = tree.query(query).nearest_n::<Metric>(ten).execute();
                row.iter_mut().zip(found).for_each(|(to, item)| *to = item.distance);
            }
        });

        for (name, squares) in [("distances1", one), ("distances10", many)] {
            write(name, &squares.into_iter().map(<$t>::sqrt).collect::<Vec<_>>());
        }
        let (time1, time10) = (batch1.min(loop1) * per_query, batch10.min(loop10) * per_query);
        println!(r#"{{"build":{build},"time1":{time1},"time10":{time10}}}"#);
    }};
}

fn main() {
    match (argument(0).as_str(), argument(1).as_str()) {
        ("float32", "32") => run!(f32, 32),
        ("float32", "64") => run!(f32, 64),
        ("float64", "32") => run!(f64, 32),
        ("float64", "64") => run!(f64, 64),
        other => panic!("no such variant: {other:?}"),
    }
}
