//! rstar-driver FOLDER NODE_SIZE: bulk load and box search in 2-D float64, on one thread.
use common::{argument, best_milliseconds, best_of, read, write};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RStarInsertionStrategy, RTree, RTreeParams, AABB};
use std::ops::ControlFlow;

struct Nodes<const SIZE: usize>;

impl<const SIZE: usize> RTreeParams for Nodes<SIZE> {
    const MIN_SIZE: usize = SIZE / 2;
    const MAX_SIZE: usize = SIZE;
    const REINSERTION_COUNT: usize = SIZE / 3;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

fn run<const SIZE: usize>() {
    let boxes: Vec<[[f64; 2]; 2]> = read("boxes");
    let queries: Vec<[[f64; 2]; 2]> = read("queries");
    let (build, tree) = best_of(2, || {
        let items = boxes.iter().zip(0u32..);
        let items = items.map(|(&[min, max], id)| GeomWithData::new(Rectangle::from_corners(min, max), id));
        RTree::<_, Nodes<SIZE>>::bulk_load_with_params(items.collect())
    });

    let mut ids = Vec::new();
    let mut offsets = vec![0u32; queries.len() + 1];
    let (search, _) = best_milliseconds(|| {
        ids.clear();
        for (&[min, max], end) in queries.iter().zip(&mut offsets[1..]) {
            // Internal iteration is rstar's fastest.
            let _ = tree.locate_in_envelope_intersecting_int(AABB::from_corners(min, max), |item| {
                ids.push(item.data);
                ControlFlow::<()>::Continue(())
            });
            *end = ids.len() as u32;
        }
    });
    write("offsets", &offsets);
    write("ids", &ids);
    println!(
        r#"{{"build":{build},"search":{}}}"#,
        search * 1e6 / queries.len() as f64
    );
}

fn main() {
    match argument(0).as_str() {
        "6" => run::<6>(),
        "16" => run::<16>(),
        "32" => run::<32>(),
        other => panic!("no such variant: {other}"),
    }
}
