//! What the Rust drivers share; bench/harness/peers.js gives the protocol.
use bytemuck::Pod;
use std::{env, fs, hint::black_box, path::Path, time::Instant};

/// The argument at this place after the folder, from 0.
pub fn argument(place: usize) -> String {
    env::args().nth(place + 2).expect("too few arguments")
}

fn path(name: &str) -> std::path::PathBuf {
    Path::new(&env::args().nth(1).expect("no folder")).join(name)
}

pub fn read<T: Pod>(name: &str) -> Vec<T> {
    bytemuck::pod_collect_to_vec(&fs::read(path(name)).expect("unreadable input"))
}

pub fn write<T: Pod>(name: &str, items: &[T]) {
    fs::write(path(name), bytemuck::cast_slice(items)).expect("unwritable output");
}

/// The best time of `runs` in milliseconds, and the last result. Dropping a result is not timed.
pub fn best_of<R>(runs: usize, mut work: impl FnMut() -> R) -> (f64, R) {
    let mut best = f64::INFINITY;
    let mut last = None;
    for _ in 0..runs {
        drop(last.take());
        let start = Instant::now();
        last = Some(black_box(work()));
        best = best.min(start.elapsed().as_secs_f64() * 1e3);
    }
    (best, last.expect("no runs"))
}

/// Of five runs, and as many more as fit 0.6 seconds.
pub fn best_milliseconds<R>(mut work: impl FnMut() -> R) -> (f64, R) {
    let start = Instant::now();
    let (mut best, mut last) = best_of(5, &mut work);
    while start.elapsed().as_secs_f64() < 0.6 {
        drop(last);
        let (time, result) = best_of(1, &mut work);
        (best, last) = (best.min(time), result);
    }
    (best, last)
}
