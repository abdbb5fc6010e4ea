// Removes the outliers of a point cloud, thins it, and draws it before and after:
//   node examples/clean-lidar.js [FILE] [--neighbors 8] [--deviations 2] [--radius R] [--out FOLDER]
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Aabb, downsample, KdTree, pickRows } from 'orthant';
import { writePoints } from 'orthant/io';
import { readCloud, streetScan } from './support/clouds.js';
import { ramp, savePicture, View } from './support/picture.js';

/** Queries in one batch, which bounds the memory of its results. */
const BATCH = 1 << 18;

/** Each point's mean distance to its `k` nearest others. */
function meanDistances(points, k) {
  const tree = new KdTree(points, { dimensions: 3 });
  if (!(k >= 1 && k < tree.size)) throw new RangeError(`--neighbors must be 1 to ${tree.size - 1}`);
  const means = new Float64Array(tree.size);
  for (let first = 0; first < tree.size; first += BATCH) {
    // Each point finds itself too, which adds nothing to the sum.
    const { distances } = tree.kNearestBatch(
      points.subarray(3 * first, 3 * (first + BATCH)),
      k + 1,
    );
    distances.forEach((distance, at) => (means[first + Math.floor(at / (k + 1))] += distance / k));
  }
  return means;
}

const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    neighbors: { type: 'string', default: '8' },
    deviations: { type: 'string', default: '2' },
    radius: { type: 'string' },
    out: { type: 'string', default: 'build-examples' },
  },
});
if (!(options.deviations >= 0)) throw new RangeError('--deviations must be 0 or more');
const points = positionals[0]
  ? await readCloud(positionals[0])
  : Float32Array.from(Object.values(streetScan()).flat());

// The statistical filter of Rusu and others (Robotics and Autonomous Systems 56, 2008).
const start = performance.now();
const means = meanDistances(points, Number(options.neighbors));
const typical = average(means);
const deviation = Math.sqrt(average(means.map((mean) => (mean - typical) ** 2)));
const isInlier = (id) => means[id] <= typical + Number(options.deviations) * deviation;
const isOutlier = (id) => !isInlier(id);
const ids = Uint32Array.from(means.keys());
const inliers = pickRows(points, ids.filter(isInlier), 3);
const radius = Number(options.radius ?? 2 * typical);
const thinned = pickRows(inliers, downsample(inliers, { dimensions: 3, radius }), 3);
const elapsed = performance.now() - start;

const box = Aabb.fromPoints(points, 3);
const [before, after] = [new View(box, -60, 30), new View(box, -60, 30)];
const byHeight = (z) => ramp((z - box.min[2]) / box.size[2]);
const outliers = pickRows(points, ids.filter(isOutlier), 3);
before.dots(inliers, byHeight, 0.5);
before.dots(outliers, () => [230, 30, 30], 1.5);
after.dots(thinned, byHeight);

mkdirSync(options.out, { recursive: true });
savePicture(join(options.out, 'lidar.png'), [before, after]);
await writePoints(join(options.out, 'lidar.xyz'), thinned, { dimensions: 3 });
console.log(
  `${ids.length} points, less ${outliers.length / 3} outliers, thinned to ${thinned.length / 3}` +
    ` at radius ${radius.toPrecision(3)} in ${elapsed.toFixed(0)} ms`,
);
console.log(`Wrote lidar.png and lidar.xyz in ${options.out}`);
