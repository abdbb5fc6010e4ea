//! colliders-driver FOLDER POSE_SIZE (capt MIN_RADIUS MAX_RADIUS | mvtable VOXEL_WIDTH): 3-D spheres
//! against a cloud, on one thread. Both crates' SIMD calls give one answer for all their lanes, so
//! each piece of work is timed every way that it can be done, and the fastest is reported.
#![feature(portable_simd)]
use capt::Capt;
use common::{argument, best_milliseconds, read, write};
use mvtable::Mvt;
use std::{array, simd::Simd};

type Point = [f32; 3];
type Pack<const L: usize> = ([Simd<f32, L>; 3], Simd<f32, L>);

trait Collider {
    fn one(&self, center: &Point, radius: f32) -> bool;
    fn any<const L: usize>(&self, pack: &Pack<L>) -> bool;
}

impl Collider for Capt<3, f32, u32> {
    fn one(&self, center: &Point, radius: f32) -> bool {
        self.collides(center, radius)
    }
    fn any<const L: usize>(&self, (centers, radii): &Pack<L>) -> bool {
        self.collides_simd(centers, *radii)
    }
}

impl Collider for Mvt<3> {
    fn one(&self, center: &Point, radius: f32) -> bool {
        self.collides(center, radius)
    }
    fn any<const L: usize>(&self, (centers, radii): &Pack<L>) -> bool {
        self.collides_simd(centers, *radii)
    }
}

struct Spheres {
    centers: Vec<Point>,
    radii: Vec<f32>,
}

impl Spheres {
    fn read(name: &str) -> Self {
        Self { centers: read(&format!("{name}Centers")), radii: read(&format!("{name}Radii")) }
    }

    fn pack<const L: usize>(&self, row: impl Fn(usize) -> usize) -> Pack<L> {
        (
            array::from_fn(|axis| Simd::from_array(array::from_fn(|lane| self.centers[row(lane)][axis]))),
            Simd::from_array(array::from_fn(|lane| self.radii[row(lane)])),
        )
    }
}

/// Milliseconds and answers.
type Trial = (f64, Vec<u8>);

fn trial(count: usize, answer: impl Fn(usize) -> bool) -> Trial {
    let mut flags = vec![0; count];
    let (time, ()) = best_milliseconds(|| flags.iter_mut().enumerate().for_each(|(i, flag)| *flag = answer(i).into()));
    (time, flags)
}

fn scalar(index: &impl Collider, spheres: &Spheres, size: usize) -> Trial {
    trial(spheres.radii.len() / size, |group| {
        (group * size..(group + 1) * size).any(|row| index.one(&spheres.centers[row], spheres.radii[row]))
    })
}

/// Each group fills whole vectors, packed beforehand at no charge.
fn packed<const L: usize>(index: &impl Collider, spheres: &Spheres, size: usize) -> Trial {
    let (groups, each) = (spheres.radii.len() / size, size.div_ceil(L));
    let packs: Vec<Pack<L>> = (0..groups * each)
        .map(|at| spheres.pack(|lane| at / each * size + (at % each * L + lane).min(size - 1)))
        .collect();
    trial(groups, |group| packs[group * each..][..each].iter().any(|pack| index.any(pack)))
}

/// One sphere in the first lane, and in the others a far one that is dismissed before any scan.
fn alone<const L: usize>(index: &impl Collider, spheres: &Spheres) -> Trial {
    trial(spheres.radii.len(), |row| {
        let mut centers = [Simd::<f32, L>::splat(1e3); 3];
        (0..3).for_each(|axis| centers[axis][0] = spheres.centers[row][axis]);
        index.any(&(centers, Simd::splat(spheres.radii[row])))
    })
}

fn fastest(name: &str, trials: impl IntoIterator<Item = Trial>) -> f64 {
    let (time, flags) = trials.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    write(name, &flags);
    time * 1e6 / flags.len() as f64
}

/// `build` is given the number of lanes that the index must support.
fn run<C: Collider>(build: impl Fn(usize) -> C) {
    let (time, narrow) = best_milliseconds(|| build(8));
    let wide = build(16);
    let loose = Spheres::read("loose");
    let flags = fastest("flags", [scalar(&narrow, &loose, 1), alone::<8>(&narrow, &loose), alone::<16>(&wide, &loose)]);
    let groups = |name: &str, spheres: &Spheres, size: usize| {
        fastest(name, [scalar(&narrow, spheres, size), packed::<8>(&narrow, spheres, size), packed::<16>(&wide, spheres, size)])
    };
    let pose_size = argument(0).parse().unwrap();
    let poses = groups("poses", &Spheres::read("pose"), pose_size);
    let free = Spheres::read("free");
    let any = groups("any", &free, free.radii.len());
    println!(r#"{{"build":{time},"flagsTime":{flags},"posesTime":{poses},"anyTime":{any}}}"#);
}

fn main() {
    let points: Vec<Point> = read("points");
    let number = |place| argument(place).parse::<f32>().unwrap();
    match argument(1).as_str() {
        "capt" => {
            let range = (number(2), number(3));
            run(|lanes| Capt::<3, f32, u32>::new(&points, range, lanes))
        }
        "mvtable" => {
            let width = number(2);
            run(|_| Mvt::<3>::new(&points, width))
        }
        other => panic!("no such crate: {other}"),
    }
}
