import { NO_ID } from '../../../core/base/limits.js';
import { type Hits, input, scratch } from '../../../core/buffers/scratch.js';
import { loadRow, roundInput } from '../../../core/input/query.js';
import { greatestKeyWithin, type Monotonic } from '../../metrics/threshold.js';
import { Collector } from '../collector.js';
import type { NeighborKernel } from '../kernel.js';

/** What an index gives `fallbackNeighborKernel`: one traversal, over the views of one block. */
export interface Traversal {
  readonly dimensions: number;
  readonly metric: Monotonic;
  /** `query` is already rounded to the precision of the index. */
  search(query: Float64Array, collector: Collector): void;
}

const WORTH_SORTING = 96;

const collector = new Collector();
const { hits } = collector;

/** Searches for the query in the scratch input, and appends its hits. */
function search(
  index: Traversal,
  k: number,
  ceiling: number,
  epsilon: number,
  sorted: boolean,
  mask?: Uint8Array,
): void {
  const { metric, dimensions } = index;
  let shrink = epsilon > 0 ? metric.toKey(1 / (1 + epsilon)) : 1;
  if (metric.single) {
    shrink = Math.fround(shrink);
    for (let axis = 0; axis < dimensions; axis++) input[axis] = Math.fround(input[axis]);
  }
  collector.open(k, ceiling, shrink, metric.single, mask);
  index.search(input, collector);
  if (sorted) collector.sort();
  const { distances, count } = hits;
  for (let i = collector.start; i < count; i++) distances[i] = metric.toDistance(distances[i]);
}

function searchOne(
  index: Traversal,
  k: number,
  radius: number,
  epsilon: number,
  sorted: boolean,
): Hits {
  hits.clear();
  search(index, k, greatestKeyWithin(index.metric, radius), epsilon, sorted);
  return hits.answer();
}

/** Every nearest-neighbour kernel in TypeScript, for any index that `open` can traverse. */
export function fallbackNeighborKernel(open: (bytes: Uint8Array) => Traversal): NeighborKernel {
  return {
    nearest: (bytes, maxDistance = Infinity, epsilon = 0) =>
      searchOne(open(bytes), 1, maxDistance, epsilon, false),
    kNearest: (bytes, k, maxDistance, epsilon) =>
      k === 0 ? 0 : searchOne(open(bytes), k, maxDistance, epsilon, true),
    nextNearest(bytes, most, maxDistance, greatestKey, ids, keys) {
      const index = open(bytes);
      const { metric, dimensions } = index;
      hits.clear();
      if (metric.single) roundInput(dimensions, 'float32');
      const ceiling = Math.min(greatestKeyWithin(metric, maxDistance), greatestKey);
      collector.open(most, ceiling, 1, metric.single, undefined);
      collector.resumeAfter(scratch.distances[0], scratch.ids[0]);
      index.search(input, collector);
      if (hits.count <= WORTH_SORTING) collector.sort();
      const { count } = hits;
      for (let at = 0; at < count; at++) {
        const [id, key] = [(ids[at] = hits.ids[at]), (keys[at] = hits.distances[at])];
        if (key < scratch.distances[0] || (key === scratch.distances[0] && id < scratch.ids[0]))
          continue;
        scratch.distances[0] = key;
        scratch.ids[0] = id;
      }
      hits.clear();
      return count;
    },
    distanceOfKey: (bytes, key) => open(bytes).metric.toDistance(key),
    within: (bytes, radius, sorted) => searchOne(open(bytes), 0, radius, 0, sorted),
    countWithin: (bytes, radius) => searchOne(open(bytes), 0, radius, 0, false).count,

    kNearestBatch(bytes, queries, maxDistance, mask, _threads, k, epsilon, ids, distances) {
      const index = open(bytes);
      const ceiling = greatestKeyWithin(index.metric, maxDistance);
      for (let row = 0; row * k < ids.length; row++) {
        hits.clear();
        loadRow(queries, row, index.dimensions, false);
        search(index, k, ceiling, epsilon, true, mask);
        for (let i = 0; i < k; i++) {
          ids[row * k + i] = i < hits.count ? hits.ids[i] : NO_ID;
          distances[row * k + i] = i < hits.count ? hits.distances[i] : Infinity;
        }
      }
    },

    withinBatch(bytes, queries, radius, mask, _threads, sorted, allocate) {
      const index = open(bytes);
      const ceiling = greatestKeyWithin(index.metric, radius);
      const searchRow = (row: number): void => {
        loadRow(queries, row, index.dimensions, false);
        search(index, 0, ceiling, 0, sorted, mask);
      };
      return hits.gather(queries.length / index.dimensions, searchRow, allocate);
    },
  };
}
