// Point clouds as a robot's depth camera sees them, in metres, and spheres to test against them.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { downsample, KdTree } from '../../bundles/node/index.mjs';
import { readPoints } from '../../bundles/node/io.mjs';
import { near, seededRandom } from './data.js';

export const RADIUS_RANGE = [0.012, 0.08];
export const POSE_SIZE = 56;

/** From the Point Cloud Library's tests. */
const SAMPLE = 'pcd/milk_cartoon_all_small_clorox.pcd';

/** A 640 x 480 view of balls on a tilted table, with noise that grows with depth. */
function generatedScene() {
  const random = seededRandom(1);
  const balls = Array.from({ length: 8 }, () => {
    const depth = 0.6 + 0.6 * random();
    return [(random() - 0.5) * depth * 0.8, 0.75 - depth * 0.9, depth];
  });
  const points = [];
  for (let pixel = 0; pixel < 640 * 480; pixel++) {
    const ray = [((pixel % 640) - 320) / 525, (Math.floor(pixel / 640) - 240) / 525, 1];
    const dot = (other) => other[0] * ray[0] + other[1] * ray[1] + other[2];
    const hits = balls.map((ball) => {
      const room = dot(ball) ** 2 - dot(ray) * (Math.hypot(...ball) ** 2 - 0.07 ** 2);
      return room < 0 ? Infinity : (dot(ball) - Math.sqrt(room)) / dot(ray);
    });
    const depth = Math.min(0.8 / (ray[1] + 0.9), ...hits);
    const noisy = depth + (random() - 0.5) * 0.004 * depth * depth;
    points.push(...ray.map((along) => along * noisy));
  }
  return Float32Array.from(points);
}

/** The named PCD files, else the sample under ORTHANT_SAMPLES, else a generated scene. */
export async function depthScenes(files) {
  const sample = join(process.env.ORTHANT_SAMPLES ?? '', SAMPLE);
  const paths = files.filter((file) => /\.(pcd|ply|xyz)$/i.test(file));
  if (paths.length === 0 && existsSync(sample)) paths.push(sample);
  if (paths.length === 0) {
    console.log('  using a generated scene; name a real one with --file or ORTHANT_SAMPLES');
    return [{ name: 'generated scene', points: generatedScene() }];
  }
  return Promise.all(
    paths.map(async (path) => ({
      name: `${basename(path).split(/[_.]/)[0]} scene`,
      points: Float32Array.from((await readPoints(path)).points),
    })),
  );
}

const pick = (values, width, rows) =>
  Float32Array.from(
    { length: rows.length * width },
    (_, at) => values[rows[Math.floor(at / width)] * width + (at % width)],
  );

/** At most `count` evenly spread points, and nearly that many. */
export function thinned(points, count) {
  let [low, high] = [0, 1];
  for (let step = 0; step < 14; step++) {
    const radius = (low + high) / 2;
    if (downsample(points, { dimensions: 3, radius }).length > count) low = radius;
    else high = radius;
  }
  return pick(points, 3, downsample(points, { dimensions: 3, radius: high }));
}

/** Arms of seven straight links, each 10 cm long, that start within 40 cm of the cloud. */
function armCenters(points, poses) {
  const random = seededRandom(5);
  const bases = near(points, 3, poses, 0.4, 6);
  const centers = new Float32Array(3 * POSE_SIZE * poses);
  let step;
  for (let row = 0; row < POSE_SIZE * poses; row++) {
    if (row % 8 === 0) {
      const direction = [random() - 0.5, random() - 0.5, random() - 0.5];
      step = direction.map((along) => (along / Math.hypot(...direction)) * 0.0125);
    }
    const [from, at] = row % POSE_SIZE === 0 ? [bases, row / POSE_SIZE] : [centers, row - 1];
    step.forEach((along, axis) => (centers[3 * row + axis] = from[3 * at + axis] + along));
  }
  return centers;
}

/**
 * Three sets of spheres, each with the flags that a `KdTree` gives: `loose` ones within 15 cm of
 * the cloud on every axis, those of them that are `free`, and the poses of an arm.
 */
export function spheresFor(points, count) {
  const tree = new KdTree(points, { dimensions: 3 });
  const random = seededRandom(3);
  const [least, greatest] = RADIUS_RANGE;
  const around = (centers) => {
    const { distances } = tree.nearestBatch(centers);
    // Peers compare squares, and so may differ on a sphere that only just touches.
    const radii = Float32Array.from(distances, (distance) => {
      const radius = least + random() * (greatest - least - 1e-5);
      return Math.abs(radius - distance) < 1e-6 ? radius + 1e-5 : radius;
    });
    return { centers, radii, flags: Uint8Array.from(radii, (r, row) => distances[row] <= r) };
  };
  const loose = around(near(points, 3, count, 0.15, 4));
  const rows = [...loose.flags.keys()].filter((row) => !loose.flags[row]);
  return {
    loose,
    free: { centers: pick(loose.centers, 3, rows), radii: pick(loose.radii, 1, rows) },
    pose: around(armCenters(points, Math.floor(count / POSE_SIZE))),
  };
}
