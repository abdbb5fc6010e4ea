// Removes the outliers of a point cloud, thins it, finds the objects in it, and draws all three:
//   node examples/clean-lidar.js [FILE] [--neighbors 8] [--deviations 2] [--radius R] [--gap G]
//     [--out FOLDER]
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Aabb, downsample, KdTree, pickRows } from 'orthant';
import { writePoints } from 'orthant/io';
import { readCloud, streetScan } from './support/clouds.js';
import { hue, ramp, savePicture, View } from './support/picture.js';

/** A point is level if the z of its normal is above this, which is within 25 degrees of upright. */
const LEVEL = 0.9;
const GREY = [205, 205, 205];

/** Each point's mean distance to its `k` nearest others. */
function meanDistances(points, k) {
  const tree = new KdTree(points, { dimensions: 3 });
  if (!(k >= 1 && k < tree.size)) throw new RangeError(`--neighbors must be 1 to ${tree.size - 1}`);
  const means = new Float64Array(tree.size);
  tree.neighborGraph(k).distances.forEach((gap, at) => (means[Math.floor(at / k)] += gap / k));
  return means;
}

/** The clusters that are left without the ground, which is the largest cluster of level points. */
function findObjects(points, gap) {
  const clustersOf = (ids) =>
    new KdTree(pickRows(points, ids, 3), { dimensions: 3 }).clusters(gap, { minPoints: 5 });
  const normals = new KdTree(points, { dimensions: 3 }).normals({ k: 12 });
  const ids = Uint32Array.from({ length: points.length / 3 }, (_, id) => id);
  const level = ids.filter((id) => Math.abs(normals[3 * id + 2]) > LEVEL);
  const patches = clustersOf(level);
  const sizes = new Uint32Array(patches.count);
  for (const label of patches.labels) if (label >= 0) sizes[label]++;
  const largest = sizes.reduce((best, size, label) => (size > sizes[best] ? label : best), 0);
  const ground = new Set(level.filter((_, row) => patches.labels[row] === largest));

  const standing = ids.filter((id) => !ground.has(id));
  const objects = clustersOf(standing);
  const labels = new Int32Array(ids.length).fill(-1);
  standing.forEach((id, row) => (labels[id] = objects.labels[row]));
  return { labels, count: objects.count };
}

const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    neighbors: { type: 'string', default: '8' },
    deviations: { type: 'string', default: '2' },
    radius: { type: 'string' },
    gap: { type: 'string' },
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
const objects = findObjects(thinned, Number(options.gap ?? 2.5 * Math.max(radius, typical)));
const elapsed = performance.now() - start;

const box = Aabb.fromPoints(points, 3);
const [before, after, clustered] = Array.from({ length: 3 }, () => new View(box, -60, 30));
const byHeight = (z) => ramp((z - box.min[2]) / box.size[2]);
const outliers = pickRows(points, ids.filter(isOutlier), 3);
before.dots(inliers, byHeight, 0.5);
before.dots(outliers, () => [230, 30, 30], 1.5);
after.dots(thinned, byHeight);
clustered.dots(thinned, (_, id) => (objects.labels[id] < 0 ? GREY : hue(objects.labels[id])), 1.5);

mkdirSync(options.out, { recursive: true });
savePicture(join(options.out, 'lidar.png'), [before, after, clustered]);
await writePoints(join(options.out, 'lidar.xyz'), thinned, { dimensions: 3 });
console.log(
  `${ids.length} points, less ${outliers.length / 3} outliers, thinned to ${thinned.length / 3}` +
    ` at radius ${radius.toPrecision(3)}, with ${objects.count} objects, in ${elapsed.toFixed(0)} ms`,
);
console.log(`Wrote lidar.png and lidar.xyz in ${options.out}`);
