import { cannotVouch, type Fallback } from '../../../core/backend/kernel.js';
import type { Coordinates } from '../../../core/base/arrays.js';
import { invariant } from '../../../core/base/errors.js';
import { HitList } from '../../../core/buffers/hit-list.js';
import type { AllocateLists, Lists } from '../../../core/buffers/lists.js';
import { input } from '../../../core/buffers/scratch.js';
import { loadRow } from '../../../core/input/query.js';
import { runSteps } from '../../../core/scheduling/jobs.js';
import { Arranger, STEP } from '../../../search/hierarchy/fallback/arrange.js';
import { fitNodes } from '../../../search/hierarchy/fallback/fit.js';
import { EMPTY, leafOf, type Nodes, nodesOf, WIDTH } from '../../../search/hierarchy/layout.js';
import type { BvhKernel } from '../kernel.js';
import { RayTraversal } from '../ray-traversal.js';

function* arrange(
  boxes: Coordinates,
  dimensions: number,
  chosenAxes: Uint32Array,
  allocate: AllocateLists,
): Generator<void, Lists> {
  const count = boxes.length / (2 * dimensions);
  const arranger = new Arranger(count, chosenAxes.length, false);
  for (let id = 0; id < count; id++) {
    for (let i = 0; i < chosenAxes.length; i++) {
      arranger.boxes[6 * id + i] = boxes[2 * id * dimensions + chosenAxes[i]];
      arranger.boxes[6 * id + 3 + i] = boxes[(2 * id + 1) * dimensions + chosenAxes[i]];
    }
    if (id % STEP === 0) yield;
  }
  return yield* arranger.run(allocate);
}

const hits = new HitList();

function findIntersecting(tree: Nodes): void {
  const { boxes, children, dimensions, counts } = tree;
  const pending = [0];
  for (let steps = counts.nodes, node; (node = pending.pop()) !== undefined; steps--) {
    invariant(node < counts.nodes && steps > 0, 'its nodes form a tree');
    for (let slot = node * WIDTH; slot < (node + 1) * WIDTH; slot++) {
      const child = children[slot];
      let meets = child !== EMPTY && !tree.isVoid(slot);
      for (let axis = 0, at = tree.boxAt(slot); meets && axis < dimensions; axis++, at += 2 * WIDTH)
        meets = boxes[at] <= input[dimensions + axis] && input[axis] <= boxes[at + WIDTH];
      if (meets && child < 0) hits.push(leafOf(child));
      else if (meets) pending.push(child);
    }
  }
}

/** Appends the hits of the query in the scratch input. */
function search(tree: Nodes, isRay: boolean, near: number, far: number): void {
  if (!isRay) return findIntersecting(tree);
  const walk = new RayTraversal(tree, input, near, far, tree.single);
  for (let id; (id = walk.next()) >= 0;) hits.push(id);
}

export const bvhFallback: Fallback<BvhKernel> = {
  group: 'bvh',
  kernel: {
    vouch: cannotVouch,
    arrange: (boxes, dimensions, chosenAxes, _single, _threads, allocate, async) =>
      runSteps(arrange(boxes, dimensions, chosenAxes, allocate), async),

    fit(bytes, boxes, _threads, async) {
      const tree = nodesOf(bytes);
      const fitItem = (id: number, slot: number): void => {
        if (boxes.length > 0) tree.writeBox(slot, boxes, 2 * id * tree.dimensions);
      };
      return runSteps(fitNodes(tree, fitItem), async);
    },

    search(bytes, isRay, near, far) {
      hits.clear();
      search(nodesOf(bytes), isRay, near, far);
      return hits.answer();
    },

    searchBatch(bytes, areRays, near, far, queries, _threads, allocate) {
      const tree = nodesOf(bytes);
      const width = 2 * tree.dimensions;
      const searchRow = (row: number): void => {
        loadRow(queries, row, width, tree.single);
        search(tree, areRays, near, far);
      };
      return hits.gather(queries.length / width, searchRow, allocate);
    },
  },
};
