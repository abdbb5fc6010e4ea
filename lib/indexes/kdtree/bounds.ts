import { NO_ID } from '../../core/base/limits.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import type { Layout } from './layout.js';

/**
 * Derives the box and lowest id of every child from the level below, leaves first, and passes each
 * number with its place to `put`. A build stores them; validation compares them.
 */
export function deriveBounds(
  tree: Layout,
  put: (array: Layout['boxes' | 'lowestIds'], at: number, value: number) => void,
): void {
  const { boxes, lowestIds } = tree;
  for (let level = 0; level < tree.levels; level++) {
    const children = tree.childCount(level);
    const [values, ids] = level === 0 ? [tree.points, tree.ids] : [boxes, lowestIds];
    const [axisStride, toMaxima] = level === 0 ? [LEAF_SIZE, 0] : [2 * FANOUT, FANOUT];
    for (let child = 0; child < Math.ceil(children / FANOUT) * FANOUT; child++) {
      const count = child >= children ? 0 : level === 0 ? tree.leafLength(child) : FANOUT;
      const valuesAt = level === 0 ? tree.pointsAt(child) : tree.boxAt(level - 1, child * FANOUT);
      const idsAt = level === 0 ? tree.idsAt(child) : tree.lowestIdAt(level - 1, child * FANOUT);
      for (let axis = 0; axis < tree.dimensions; axis++) {
        let min = Infinity;
        let max = -Infinity;
        for (let i = 0, at = valuesAt + axis * axisStride; i < count; i++, at++) {
          min = Math.min(min, values[at]);
          max = Math.max(max, values[at + toMaxima]);
        }
        const at = tree.boxAt(level, child) + axis * 2 * FANOUT;
        put(boxes, at, min);
        put(boxes, at + FANOUT, max);
      }
      let lowest = NO_ID;
      for (let i = 0; i < count; i++) lowest = Math.min(lowest, ids[idsAt + i]);
      put(lowestIds, tree.lowestIdAt(level, child), lowest);
    }
  }
}
