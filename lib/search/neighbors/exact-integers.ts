import { NO_ID } from '../../core/base/limits.js';
import { HitList } from '../../core/buffers/hit-list.js';
import { concatenate, listAllocator } from '../../core/buffers/lists.js';
import { type Answer, type Hits, hitsOf, idsOf, input } from '../../core/buffers/scratch.js';
import { type Header, readHeader } from '../../core/bytes/header.js';
import { loadRow } from '../../core/input/query.js';
import { after } from '../../core/scheduling/jobs.js';
import { type AxisMetric, metricOf } from '../metrics/axis-metric.js';
import { type IntegerNorm, integerNormOf, MARGIN, nearestOn } from '../metrics/integer-norm.js';
import { TieBreaker } from '../metrics/tie-breaker.js';
import { Collector } from './collector.js';
import type { Traversal } from './fallback/kernels.js';
import { type NeighborKernel, type NeighborSearches, refine } from './kernel.js';
import type { NeighborLists } from './types.js';

/** For one block, the coordinates of each id: a point, or the minima and maxima of a box. */
export type ItemsOf = (bytes: Uint8Array) => (id: number) => readonly number[];

/** A search of one block in TypeScript, by a given metric. */
export type TraversalBy = (bytes: Uint8Array, metric: AxisMetric) => Traversal;

/** With this many more items in doubt than are wanted, there may be any number of them. */
const CROWD = 16;
/** Up to here, the difference between a query and a 32-bit integer is exact. */
const EXACT_QUERY = 2 ** 52;
const collector = new Collector();

const dimensionsOf = (bytes: Uint8Array): number => readHeader(bytes).dimensions;

const settled = new HitList();

function isWholeQuery(dimensions: number): boolean {
  for (let axis = 0; axis < dimensions; axis++)
    if (!Number.isSafeInteger(input[axis])) return false;
  return true;
}

/** Repairs the answers of float64 searches where they may have lost bits. */
class ExactRanking {
  constructor(
    private readonly kernel: NeighborKernel,
    private readonly norm: IntegerNorm,
    private readonly itemsOf: ItemsOf,
    private readonly traversalBy: TraversalBy,
  ) {}

  /**
   * Appends to `settled`, in exact order, up to `most` items within `radius` of the scratch query.
   * The last of them is known to be no farther than about `reach`.
   */
  settle(bytes: Uint8Array, reach: number, radius: number, most: number, mask?: Uint8Array): void {
    const { norm } = this;
    const dimensions = dimensionsOf(bytes);
    const whole = isWholeQuery(dimensions);
    const { count, ids, distances } = whole
      ? this.candidates(bytes, reach * (1 + MARGIN), most, mask)
      : hitsOf(this.kernel.within(bytes, reach, true));
    const end = settled.count + most;
    const far: { id: number; key: bigint; guess: number }[] = [];
    let itemOf: ReturnType<ItemsOf> | undefined;
    for (let i = 0; i < count && settled.count < end; i++) {
      const id = ids[i];
      if (mask?.[id] === 0) continue;
      if (whole && distances[i] >= norm.safeBelow) {
        itemOf ??= this.itemsOf(bytes);
        far.push({ id, key: norm.key(input, dimensions, itemOf(id)), guess: distances[i] });
      } else if (distances[i] <= radius) {
        settled.push(id, distances[i]);
      }
    }
    far.sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : a.id - b.id));
    for (const { id, key, guess } of far) {
      const distance = norm.roundedUp(key, guess);
      if (distance > radius || settled.count === end) return;
      settled.push(id, distance);
    }
  }

  /**
   * How far to look again after a search for the nearest few, or 0 if its answer stands. `last` is
   * the greatest distance that it found, and `full` whether it found as many as it wanted.
   */
  doubt(last: number, full: boolean, maxDistance: number): number {
    const reach = full || maxDistance === Infinity ? last : maxDistance;
    return reach < this.norm.safeBelow ? 0 : reach;
  }

  nearest(bytes: Uint8Array, answer: Answer, k: number, maxDistance: number): Answer {
    const { count, distances } = hitsOf(answer);
    const reach = this.doubt(count === 0 ? 0 : distances[count - 1], count === k, maxDistance);
    if (reach === 0 || !isWholeQuery(dimensionsOf(bytes))) return answer;
    return this.within(bytes, reach, maxDistance, k);
  }

  within(bytes: Uint8Array, reach: number, radius: number, most: number): Answer {
    settled.clear();
    this.settle(bytes, reach, radius, most);
    return settled.answer();
  }

  /** Items within `reach`, by rounded distance, among which are the `most` that are truly nearest. */
  private candidates(bytes: Uint8Array, reach: number, most: number, mask?: Uint8Array): Hits {
    const { kernel, norm } = this;
    const header = readHeader(bytes);
    const { dimensions, size } = header;
    if (most + CROWD >= size) return hitsOf(kernel.within(bytes, reach, true));
    const few = hitsOf(kernel.kNearest(bytes, most + CROWD, reach, 0));
    if (few.count < most + CROWD) return few;
    const query = input.slice(0, dimensions);
    if (query.some((value) => Math.abs(value) > EXACT_QUERY))
      return hitsOf(kernel.within(bytes, reach, true));

    const { hits } = collector;
    const search = (metric: AxisMetric, ceiling: number): void => {
      hits.clear();
      collector.open(most, ceiling, 1, false, mask);
      this.traversalBy(bytes, metric).search(query, collector);
    };
    const rounded = metricOf(header);
    if (mask !== undefined) search(rounded, rounded.toKey(reach));
    let best = mask === undefined ? few : hits;
    const itemOf = this.itemsOf(bytes);
    // Each round finds all that is nearer than the worst of the last, or enough to have a better worst.
    for (let bound: bigint | undefined; best.count >= most; best = hits) {
      const items = idsOf(best).slice(0, most).map(itemOf);
      const keys = items.map((item) => norm.key(query, dimensions, item));
      const worst = keys.reduce((a, b) => (a > b ? a : b));
      if (bound !== undefined && worst >= bound) break;
      bound = worst;
      const item = items[keys.indexOf(worst)];
      const gaps = query.map(
        (position, axis) => nearestOn(item, dimensions, axis, position) - position,
      );
      const exact = new TieBreaker(header, norm, gaps);
      search(exact, exact.tie);
    }
    collector.sort();
    for (let i = 0; i < hits.count; i++) hits.distances[i] = rounded.toDistance(hits.distances[i]);
    return hits;
  }
}

/**
 * Makes a kernel exact for `int32`, which is stored and searched as float64. Answers whose
 * distances are too small to have lost a bit pass through. The rest are searched again a little
 * wider, and ranked with BigInt. Other precisions get the kernel itself.
 */
export function exactOverIntegers<Kernel extends NeighborKernel>(
  kernel: Kernel,
  header: Header,
  itemsOf: ItemsOf,
  traversalBy: TraversalBy,
): Kernel {
  const norm = integerNormOf(header);
  if (norm === undefined) return kernel;
  const ranking = new ExactRanking(kernel, norm, itemsOf, traversalBy);
  const { safeBelow } = norm;

  const exact: NeighborSearches = {
    nearest(bytes, maxDistance?: number, epsilon = 0) {
      return maxDistance === undefined
        ? ranking.nearest(bytes, kernel.nearest(bytes), 1, Infinity)
        : ranking.nearest(bytes, kernel.nearest(bytes, maxDistance, epsilon), 1, maxDistance);
    },

    kNearest: (bytes, k, maxDistance, epsilon) =>
      ranking.nearest(bytes, kernel.kNearest(bytes, k, maxDistance, epsilon), k, maxDistance),

    within: (bytes, radius, sorted) =>
      radius < safeBelow
        ? kernel.within(bytes, radius, sorted)
        : ranking.within(bytes, radius, radius, Infinity),

    countWithin(bytes, radius) {
      if (radius < safeBelow) return kernel.countWithin(bytes, radius);
      const surely = kernel.countWithin(bytes, radius * (1 - MARGIN));
      return surely === kernel.countWithin(bytes, radius * (1 + MARGIN))
        ? surely
        : hitsOf(ranking.within(bytes, radius, radius, Infinity)).count;
    },

    kNearestBatch(...call) {
      const [bytes, queries, maxDistance, mask, , k, , ids, distances] = call;
      return after(kernel.kNearestBatch(...call), () => {
        const dimensions = dimensionsOf(bytes);
        for (let row = 0, start = 0; start < ids.length; row++, start += k) {
          let end = start + k;
          while (end > start && distances[end - 1] === Infinity) end--;
          const last = end > start ? distances[end - 1] : 0;
          const reach = ranking.doubt(last, end === start + k, maxDistance);
          if (reach === 0) continue;
          loadRow(queries, row, dimensions, false);
          if (!isWholeQuery(dimensions)) continue;
          settled.clear();
          ranking.settle(bytes, reach, maxDistance, k, mask);
          for (let i = 0; i < k; i++) {
            ids[start + i] = i < settled.count ? settled.ids[i] : NO_ID;
            distances[start + i] = i < settled.count ? settled.distances[i] : Infinity;
          }
        }
      });
    },

    withinBatch(bytes, queries, radius, mask, threads, sorted, allocate, async) {
      if (radius < safeBelow)
        return kernel.withinBatch(bytes, queries, radius, mask, threads, sorted, allocate, async);
      const dimensions = dimensionsOf(bytes);
      const count = queries.length / dimensions;
      const wider = radius * (1 + MARGIN);
      const own = listAllocator(count, true);
      const job = kernel.withinBatch(bytes, queries, wider, mask, threads, sorted, own, async);
      return after(job, (lists) => {
        if ((lists as NeighborLists).distances.every((distance) => distance < safeBelow))
          return concatenate([lists], allocate);
        const settleRow = (row: number): void => {
          loadRow(queries, row, dimensions, false);
          ranking.settle(bytes, radius, radius, Infinity, mask);
        };
        return settled.gather(count, settleRow, allocate);
      });
    },
  };
  return refine(kernel, exact);
}
