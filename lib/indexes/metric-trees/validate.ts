import { invariant } from '../../core/base/errors.js';
import { MAX_COORDINATE, NO_ID } from '../../core/base/limits.js';
import type { Header } from '../../core/bytes/header.js';
import { validateLeaves } from '../../search/leaves/contents.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import { keyTo } from './keys.js';
import { type Layout, spanOf } from './layout.js';

function validateChild(tree: Layout, level: number, child: number): void {
  const { metric, pivots, points, radii } = tree;
  const at = tree.nodeAt(level, child >> 3);
  const lane = child & 7;
  const begin = child * spanOf(level);
  const end = Math.min(begin + spanOf(level), tree.size);
  // Backends may round a Minkowski distance differently, by less than searches allow for.
  const slack = 1 + (metric.single ? 2 ** -21 : 2 ** -50);
  const pivot = new Float64Array(tree.dimensions);

  for (const vantage of tree.shells ? Array(FANOUT).keys() : [lane]) {
    for (let axis = 0; axis < pivot.length; axis++)
      pivot[axis] = pivots[tree.pivotAt(at, vantage) + axis * FANOUT];
    const limit = 1.001 * MAX_COORDINATE[metric.single ? 'float32' : 'float64'];
    invariant(
      pivot.every((value) => Math.abs(value) <= limit),
      'pivots are within the limit',
    );
    const shell = tree.shellAt(at, vantage, lane);
    const inner = tree.shells ? radii[shell] : 0;
    const outer = radii[tree.shells ? shell + FANOUT : at * FANOUT + lane];
    const uniform = vantage === lane && ((tree.uniform[at] >> lane) & 1) !== 0;
    for (let slot = begin; slot < end; slot++) {
      const first = tree.pointAt(slot);
      const distance = metric.toDistance(keyTo(tree, pivot, points, first, LEAF_SIZE));
      invariant(
        inner <= distance * slack && distance <= outer * slack,
        'the radii of each node enclose its children',
      );
      for (let axis = 0; uniform && axis < pivot.length; axis++)
        invariant(
          points[first + axis * LEAF_SIZE] === pivot[axis],
          'a uniform child equals its pivot',
        );
    }
  }

  let lowest = NO_ID;
  for (let slot = begin; slot < end; slot++) lowest = Math.min(lowest, tree.ids[tree.idAt(slot)]);
  invariant(
    tree.lowestIds[at * FANOUT + lane] === lowest,
    'each node has the lowest id of its children',
  );
}

export function validateTree(tree: Layout, { precision }: Header): void {
  const unitVectors = tree.metric.name === 'angular';
  validateLeaves(tree, unitVectors && precision === 'int32' ? 'float64' : precision);
  for (let level = 0; level < tree.levels; level++) {
    for (let child = 0; child * spanOf(level) < tree.size; child++)
      validateChild(tree, level, child);
  }
}
