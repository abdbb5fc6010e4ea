import type { Fallback } from '../../../../core/backend/kernel.js';
import { type Answer, hitsOf, input } from '../../../../core/buffers/scratch.js';
import { loadRow } from '../../../../core/input/query.js';
import { LEAF_SIZE } from '../../../../search/leaves/layout.js';
import { greatestKeyWithin } from '../../../../search/metrics/threshold.js';
import { Collector } from '../../../../search/neighbors/collector.js';
import { kdTreeFallback, open } from '../../fallback/kernels.js';
import { Forest } from '../forest.js';
import type { CloudKernel } from '../kernel.js';
import { graphWriter, type TakeNeighborhood } from '../neighborhood.js';
import { planeFitter } from '../plane-fit.js';
import { LeafWalk } from './leaf-walk.js';
import { linkLeaf } from './link.js';

const { kernel: searches } = kdTreeFallback;
const collector = new Collector();

/** Runs `search` with each point of some leaves in the scratch input, until it gives no answer. */
function searchLeaves(
  bytes: Uint8Array,
  begin: number,
  end: number,
  search: () => Answer | undefined,
  take: TakeNeighborhood,
): void {
  const { tree } = open(bytes);
  for (let slot = begin * LEAF_SIZE; slot < Math.min(end * LEAF_SIZE, tree.size); slot++) {
    for (let axis = 0; axis < tree.dimensions; axis++)
      input[axis] = tree.points[tree.pointAt(slot) + axis * LEAF_SIZE];
    const answer = search();
    if (answer === undefined) return;
    const { ids, distances, count } = hitsOf(answer);
    take(tree.ids[tree.idAt(slot)], ids, distances, 0, count);
  }
}

/** Moves the ids above `id` to the front, and gives their number. */
function keepHigher(id: number, ids: Uint32Array, count: number): number {
  let kept = 0;
  for (let at = 0; at < count; at++) if (ids[at] > id) ids[kept++] = ids[at];
  return kept;
}

export const cloudFallback: Fallback<CloudKernel> = {
  group: 'cloud',
  kernel: {
    countWithinBatch(bytes, queries, radius, mask, _threads, enough, counts) {
      const index = open(bytes);
      const { single } = index.metric;
      const ceiling = greatestKeyWithin(index.metric, radius);
      for (let row = 0; row < counts.length; row++) {
        loadRow(queries, row, index.dimensions, single);
        collector.hits.clear();
        // A search for the nearest few whose reach turns negative ends as soon as it has them.
        collector.open(enough > index.tree.size ? 0 : enough, ceiling, -1, single, mask);
        index.search(input, collector);
        counts[row] = collector.hits.count;
      }
    },

    neighborGraph(bytes, begin, end, _threads, k, maxDistance, ids, distances) {
      const search = (): Answer => searches.kNearest(bytes, k + 1, maxDistance, 0);
      searchLeaves(bytes, begin, end, search, graphWriter(k, ids, distances));
    },

    fitNormals(bytes, begin, end, _threads, k, points, viewpoint, normals) {
      const search = (): Answer => searches.kNearest(bytes, k, Infinity, 0);
      searchLeaves(bytes, begin, end, search, planeFitter(points, viewpoint, normals));
    },

    countPairs(bytes, begin, end, _threads, radius, most, counts) {
      let total = 0;
      const search = (): Answer | undefined =>
        total > most ? undefined : searches.within(bytes, radius, false);
      searchLeaves(bytes, begin, end, search, (id, ids, _distances, _start, count) => {
        total += counts[id] = keepHigher(id, ids, count);
      });
      return total;
    },

    listPairs(bytes, begin, end, _threads, radius, offsets, pairs) {
      const search = (): Answer => searches.within(bytes, radius, false);
      searchLeaves(bytes, begin, end, search, (id, ids, _distances, _start, count) => {
        let to = 2 * offsets[id];
        for (const other of ids.subarray(0, keepHigher(id, ids, count)).sort()) {
          pairs[to++] = id;
          pairs[to++] = other;
        }
      });
    },

    linkCores(bytes, begin, end, radius, cores, parents, groups, summaries) {
      const { tree, metric } = open(bytes);
      const walk = new LeafWalk(tree, metric, greatestKeyWithin(metric, radius));
      const forest = new Forest(parents, groups, summaries);
      for (let leaf = begin; leaf < end; leaf++) linkLeaf(walk, leaf, cores, forest);
    },
  },
};
