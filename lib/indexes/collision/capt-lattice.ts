import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import type { Layout } from '../kdtree/index.js';
import { type CaptFields, type CaptLayout, MAX_CELL_DEPTH } from './capt-layout.js';
import { machineEpsilonOf, quantile, roundingOf } from './cloud.js';

const SAMPLES = 128;
/** Levels below a root cell of the preferred width. Only very dense clouds use them all. */
const FINE_LEVELS = 4;

/** Measures evenly spaced items of `count`, and sorts the results. */
function sample(count: number, measure: (item: number) => number): Float64Array {
  const values = new Float64Array(Math.min(count, SAMPLES));
  for (let i = 0; i < values.length; i++)
    values[i] = measure(Math.floor(((i + 0.5) * count) / values.length));
  return values.sort();
}

/** The cloud's extent on each axis, less any outliers far from the rest. */
function coreOf({ tree, box }: CaptLayout): [low: number, high: number][] {
  const bulk = Array.from({ length: tree.dimensions }, (_, axis) => {
    const values = sample(
      tree.size,
      (row) =>
        tree.points[
          tree.pointsAt(Math.floor(row / LEAF_SIZE)) + axis * LEAF_SIZE + (row % LEAF_SIZE)
        ],
    );
    return [quantile(values, 0.02), quantile(values, 0.98)];
  });
  const margin = 2 * Math.max(...bulk.map(([low, high]) => high - low));
  return bulk.map(([low, high], axis) => [
    Math.max(box[axis], low - margin),
    Math.min(box[tree.dimensions + axis], high + margin),
  ]);
}

/** The longest side of a typical leaf: cells much finer than this would all list the same octets. */
function leafWidth(tree: Layout): number {
  const widths = sample(tree.leafCount, (leaf) => {
    let widest = 0;
    for (let axis = 0, at = tree.boxAt(0, leaf); axis < tree.dimensions; axis++, at += 2 * FANOUT)
      widest = Math.max(widest, tree.boxes[at + FANOUT] - tree.boxes[at]);
    return widest;
  });
  return quantile(widths, 0.5);
}

/**
 * Lays one root cell, or up to `maxRoots`, over a finished tree: writes the origin and the sides, and
 * gives the other fields. These choices affect only speed, but for `slack`.
 */
export function planLattice(
  index: CaptLayout,
  maxRoots: number,
): Pick<CaptFields, 'scale' | 'slack' | 'detail' | 'depth'> {
  const { tree, header, greatestReach } = index;
  const core = coreOf(index);
  const extent = Math.max(...core.map(([low, high]) => high - low));
  const margin = greatestReach === Infinity ? extent / 2 : Math.min(greatestReach, 4 * extent);
  const lengths = core.map(([low, high]) => high - low + 2 * margin);

  // Cells must be wider than the rounding of their centres, and their squares must not underflow.
  const epsilon = machineEpsilonOf(header.precision);
  const magnitude = Math.max(...core.flat().map(Math.abs)) + margin;
  const leastUnit = Math.max(
    2 * epsilon * magnitude,
    header.precision === 'float32' ? 1e-12 : 1e-140,
  );
  const detail = Math.max(margin, leastUnit, tree.levels > 0 ? leafWidth(tree) : extent);

  const sidesFor = (width: number): number[] =>
    lengths.map((length) => Math.max(1, Math.ceil(length / width)));
  const most = Math.max(1, Math.min(maxRoots, 6 * tree.size + 64, 2 ** MAX_CELL_DEPTH));
  // Finer roots save each query a step, but with more axes there would be too many.
  let width = Math.max(leastUnit, tree.dimensions <= 3 ? detail / 2 : detail);
  let depth = FINE_LEVELS;
  for (; sidesFor(width).reduce((product, side) => product * side) > most; depth++) width *= 2;
  const sides = sidesFor(width);
  const longest = Math.max(...sides);
  while (longest * 2 ** depth > 2 ** MAX_CELL_DEPTH || width / 2 ** depth < leastUnit) depth--;

  index.sides.set(sides);
  index.origin.set(core.map(([low]) => low - margin));
  const scale = roundingOf(header.precision)(2 ** depth / width);
  const slack = longest * 2 ** (depth - 21) + epsilon * (magnitude + width) * scale;
  return { scale, slack, detail: detail * scale, depth };
}
