// Plans the motion of a 7-joint arm through a point cloud, and draws it:
//   node examples/arm-planner.js [FILE] [--seed 1] [--out FOLDER]
// The planner is RRT-Connect (Kuffner and LaValle, ICRA 2000).
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Aabb, Capt, downsample, MutableKdTree, pickRows, Point } from 'orthant';
import { centersAt, LEVERS, LIMITS, RADII } from './support/arm.js';
import { bookcase, fitInto, readCloud, seededRandom } from './support/clouds.js';
import { ramp, savePicture, View } from './support/picture.js';

/** Metres that a point may be from one that is kept. */
const THINNING = 0.01;
/** Metres that a sphere may move from the nearest pose that was tested. */
const SWEEP = 0.01;
/** The longest edge of a tree, in radians. */
const STEP = 0.6;
const MOST_SAMPLES = 20_000;

/** Gives a test of straight motions. Points grow by both margins, so it misses no collision. */
function motionTest(points) {
  const kept = pickRows(points, downsample(points, { dimensions: 3, radius: THINNING }), 3);
  const radiusRange = [Math.min(...RADII), Math.max(...RADII)];
  const cloud = new Capt(kept, { dimensions: 3, radiusRange, pointRadius: THINNING + SWEEP });
  return (from, to) => {
    const travel = LEVERS.reduce((sum, lever, i) => sum + lever * Math.abs(to[i] - from[i]), 0);
    const gaps = Math.max(1, Math.ceil(travel / (2 * SWEEP)));
    const centers = new Float32Array(3 * (gaps + 1) * RADII.length);
    for (let i = 0; i <= gaps; i++)
      centersAt(Point.lerp(from, to, i / gaps), centers, 3 * i * RADII.length);
    return !cloud.collidesGroupsBatch(centers, RADII, RADII.length).includes(1);
  };
}

/** Grows a tree one step towards a pose, and gives the node that it reached, if any. */
function extend(tree, target, isFree) {
  const { distance, value: parent } = tree.nearest(target);
  const pose = distance <= STEP ? target : Point.lerp(parent.pose, target, STEP / distance);
  if (!isFree(parent.pose, pose)) return undefined;
  const node = { pose, parent };
  tree.add(pose, undefined, node);
  return node;
}

const toRoot = (node) => (node ? [node.pose, ...toRoot(node.parent)] : []);

function plan(start, goal, isFree, random) {
  const trees = [start, goal].map((pose) => new MutableKdTree([pose], { values: [{ pose }] }));
  for (let sample = 0; sample < MOST_SAMPLES; sample++) {
    const side = sample % 2;
    const target = LIMITS.map(([low, high]) => low + random() * (high - low));
    const grown = extend(trees[side], target, isFree);
    let met = grown;
    while (met && (met = extend(trees[1 - side], grown.pose, isFree))) {
      if (met.pose !== grown.pose) continue;
      const path = [...toRoot(grown).reverse(), ...toRoot(met.parent)];
      return { path: side === 0 ? path : path.reverse(), nodes: trees[0].size + trees[1].size };
    }
  }
  throw new Error(`found no path in ${MOST_SAMPLES} samples`);
}

/** Goes from each pose straight to the farthest one that it can. */
function shorten(path, isFree) {
  if (path.length <= 2) return path;
  const next = path.findLastIndex((pose, i) => i === 1 || isFree(path[0], pose));
  return [path[0], ...shorten(path.slice(next), isFree)];
}

function draw(points, path, [azimuth, elevation]) {
  const along = (share) => {
    const at = Math.min(Math.floor(share * (path.length - 1)), path.length - 2);
    return centersAt(Point.lerp(path[at], path[at + 1], share * (path.length - 1) - at));
  };
  const poses = Array.from({ length: 501 }, (_, i) => along(i / 500));
  const box = Aabb.fromPoints(points, 3).union(Aabb.fromPoints(poses.flat(), 3).expand(0.07));
  const view = new View(box, azimuth, elevation);
  view.dots(points, (z) => ramp(z).map((channel) => 110 + channel / 2), 0.5);
  view.balls(poses[0], RADII, [70, 130, 255]);
  view.balls(poses[250], RADII, [235, 235, 235]);
  view.balls(poses[500], RADII, [255, 160, 40]);
  // The middle of the hand.
  view.dots(
    poses.flatMap((centers) => centers.slice(-9, -6)),
    () => [220, 20, 60],
    2.5,
  );
  return view;
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: '1' },
    out: { type: 'string', default: 'build-examples' },
  },
});
if (!Number.isInteger(Number(options.seed))) throw new RangeError('--seed must be a whole number');
// The hand goes from one shelf to the other, or else from one side of the file's cloud to the other.
const [points, swing] = positionals[0]
  ? [fitInto(await readCloud(positionals[0]), new Aabb([0.25, -0.35, 0.1], [0.9, 0.35, 0.9])), 1.5]
  : [bookcase(), 0.5];
const [start, goal] = [-swing, swing].map((angle) => [angle, 0.3, 0, -1.7, 0, 3.3, 0]);

const began = performance.now();
const isFree = motionTest(points);
if (!isFree(start, start) || !isFree(goal, goal)) throw new Error('the start or the goal collides');
const found = plan(start, goal, isFree, seededRandom(Number(options.seed)));
const path = shorten(found.path, isFree);
const elapsed = performance.now() - began;

mkdirSync(options.out, { recursive: true });
writeFileSync(join(options.out, 'path.json'), JSON.stringify(path));
const cameras = [
  [155, 20],
  [180, 90],
];
savePicture(
  join(options.out, 'arm.png'),
  cameras.map((camera) => draw(points, path, camera)),
);
console.log(
  `A path of ${path.length} poses among ${points.length / 3} points,` +
    ` from trees of ${found.nodes} nodes, in ${elapsed.toFixed(0)} ms`,
);
console.log(`Wrote arm.png and path.json in ${options.out}`);
