//! obvhs-driver FOLDER PRESET RAYS...: the build of a mesh, and each set of rays, on one thread.
//! Reports the faster of obvhs's binary tree and its compressed wide one.
use common::{argument, best_of, read, write};
use obvhs::{
    bvh2::builder::build_bvh2_from_tris,
    cwbvh::builder::build_cwbvh_from_tris,
    ray::{Ray, RayHit},
    rt_triangle::RtTriangle,
    triangle::Triangle,
    BvhBuildParams,
};
use std::{env, time::Duration};

/// Gives the build time, and the time for one ray of each set.
macro_rules! measure {
    ($build:ident, $mesh:expr, $preset:expr, $sets:expr) => {{
        let (build, (bvh, ordered)) = best_of(2, || {
            let bvh = $build($mesh, $preset, &mut Duration::default());
            let ordered: Vec<RtTriangle> =
                bvh.primitive_indices.iter().map(|&id| (&$mesh[id as usize]).into()).collect();
            (bvh, ordered)
        });
        let trace = |name: &String| {
            let rays: Vec<[[f32; 3]; 2]> = read(name);
            let mut times = vec![0.0; rays.len()];
            let (best, _) = best_of(3, || {
                for (&[origin, direction], time) in rays.iter().zip(&mut times) {
                    let mut hit = RayHit::none();
                    let ray = Ray::new_inf(origin.into(), direction.into());
                    let found = bvh.ray_traverse(ray, &mut hit, |ray, at| ordered[at].intersect(ray));
                    *time = if found { hit.t } else { f32::INFINITY };
                }
            });
            write(&format!("{name}Times"), &times);
            best * 1e6 / rays.len() as f64
        };
        (build, $sets.iter().map(trace).collect::<Vec<_>>())
    }};
}

fn main() {
    let positions: Vec<[f32; 3]> = read("positions");
    let mesh: Vec<Triangle> = read::<[u32; 3]>("indices")
        .iter()
        .map(|corners| corners.map(|vertex| positions[vertex as usize].into()))
        .map(|[v0, v1, v2]| Triangle { v0, v1, v2 })
        .collect();
    let preset = match argument(0).as_str() {
        "fastest" => BvhBuildParams::fastest_build(),
        "medium" => BvhBuildParams::medium_build(),
        other => panic!("no such preset: {other}"),
    };
    let sets: Vec<String> = env::args().skip(3).collect();
    let binary = measure!(build_bvh2_from_tris, &mesh, preset, sets);
    let wide = measure!(build_cwbvh_from_tris, &mesh, preset, sets);
    print!(r#"{{"build":{}"#, binary.0.min(wide.0));
    for (i, name) in sets.iter().enumerate() {
        print!(r#","{name}":{}"#, binary.1[i].min(wide.1[i]));
    }
    println!("}}");
}
