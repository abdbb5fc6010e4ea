// Lidar scans in the order in which they were taken, as flat x, y and z in metres.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readPoints } from '../../bundles/node/io.mjs';
import { seededRandom } from './data.js';

/** Under ORTHANT_SAMPLES: a spinning lidar, a depth camera and an airborne survey. */
const SAMPLES = [
  'scans/target.ply',
  'pcd/milk_cartoon_all_small_clorox.pcd',
  'las/autzen_trim.las',
];

/** The distance along a unit ray from `[x, 0, 1.8]` to a street with walls, and a pole every 6 m. */
function rangeInStreet(x, [dx, dy, dz]) {
  let range = Math.min(dz < 0 ? -1.8 / dz : Infinity, 9 / Math.abs(dy), 60);
  const crossing = x + (dx * 5) / Math.abs(dy);
  const fromPole = Math.abs(crossing - 6 * Math.round(crossing / 6));
  if (fromPole < 0.3) range = Math.min(range, 5 / Math.abs(dy));
  return range;
}

/** One turn of a lidar with 32 beams that stands `x` metres along a street. */
export function generatedScan(count, x = 0, seed = 1) {
  const random = seededRandom(seed);
  const points = new Float32Array(3 * count);
  for (let id = 0; id < count; id++) {
    const azimuth = (2 * Math.PI * id) / count;
    const elevation = -0.45 + 0.02 * (id % 32);
    const flat = Math.cos(elevation);
    const ray = [flat * Math.cos(azimuth), flat * Math.sin(azimuth), Math.sin(elevation)];
    const range = rangeInStreet(x, ray) + 0.03 * (random() - 0.5);
    points.set([x + range * ray[0], range * ray[1], 1.8 + range * ray[2]], 3 * id);
  }
  return points;
}

/** The named files, else the samples under ORTHANT_SAMPLES, else a generated scan. */
export async function scans(files) {
  const named = files.filter((file) => /\.(pcd|ply|xyz|la[sz])$/i.test(file));
  const samples = SAMPLES.map((sample) => join(process.env.ORTHANT_SAMPLES ?? '', sample));
  const paths = named.length > 0 ? named : samples.filter(existsSync);
  if (paths.length === 0) {
    console.log('  using a generated scan; name real ones with --file or ORTHANT_SAMPLES');
    return [{ name: 'generated scan', points: generatedScan(70_000) }];
  }
  return Promise.all(
    paths.map(async (path) => ({
      name: `${basename(path).split(/[_.]/)[0]} scan`,
      points: (await readPoints(path)).points,
    })),
  );
}
