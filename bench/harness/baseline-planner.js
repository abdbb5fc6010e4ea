// The baseline for `planPath`: a plain RRT-Connect (Kuffner and LaValle, ICRA 2000), as a user would
// write it. `isFree(from, to)` tests a straight motion.
import { MutableKdTree } from '../../bundles/node/index.mjs';

/** The longest edge of a tree, in radians. */
const EDGE = 1;
const MOST_SAMPLES = 1_000_000;

/** A configuration within the limits of the joints, or within one turn. */
export const sample = (joints, random) =>
  joints.map(({ min, max }) =>
    max === Infinity ? (2 * random() - 1) * Math.PI : min + random() * (max - min),
  );

/** Grows a tree by one edge towards a pose, and gives the node that it reached, if any. */
function extend(tree, target, isFree) {
  const { distance, value: parent } = tree.nearest(target);
  const pose =
    distance <= EDGE ? target : parent.pose.map((x, i) => x + ((target[i] - x) * EDGE) / distance);
  if (!isFree(parent.pose, pose)) return undefined;
  const node = { pose, parent };
  tree.add(pose, undefined, node);
  return node;
}

const toRoot = (node) => (node ? [node.pose, ...toRoot(node.parent)] : []);

/** The poses of a path from `start` to `goal`, or `undefined` if none was found. */
export function plan(joints, start, goal, isFree, random) {
  if (isFree(start, goal)) return [start, goal];
  const trees = [start, goal].map((pose) => new MutableKdTree([pose], { values: [{ pose }] }));
  for (let samples = 0; samples < MOST_SAMPLES; samples++) {
    // The smaller tree is the one that is hemmed in.
    const side = trees[0].size < trees[1].size ? 0 : 1;
    const grown = extend(trees[side], sample(joints, random), isFree);
    let met = grown;
    while (met && (met = extend(trees[1 - side], grown.pose, isFree))) {
      if (met.pose !== grown.pose) continue;
      const path = [...toRoot(grown).reverse(), ...toRoot(met.parent)];
      return side === 0 ? path : path.reverse();
    }
  }
  return undefined;
}

/** Goes from each pose straight to the farthest one that it can. */
export function shorten(path, isFree) {
  if (path.length <= 2) return path;
  const next = path.findLastIndex((pose, i) => i === 1 || isFree(path[0], pose));
  return [path[0], ...shorten(path.slice(next), isFree)];
}
