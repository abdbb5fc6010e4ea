import type { Coordinates } from '../../core/base/arrays.js';
import { checkDistance } from '../../core/base/checks.js';
import { checkUnchanged } from '../../core/base/errors.js';
import { NO_ID } from '../../core/base/limits.js';
import { HitList } from '../../core/buffers/hit-list.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import { type Answer, input } from '../../core/buffers/scratch.js';
import type { SpatialObject } from '../../geometry/index.js';
import { AxisMetric } from '../../search/metrics/axis-metric.js';
import { greatestKeyWithin } from '../../search/metrics/threshold.js';
import { Collector } from '../../search/neighbors/collector.js';
import type { NeighborSearches } from '../../search/neighbors/kernel.js';
import { BranchAndBound, gapTo } from './branch-and-bound.js';
import { AXIS_STRIDE, FANOUT, type Layout, layoutOf } from './layout.js';

const euclidean = new AxisMetric('euclidean', false, 0);

/**
 * A shape computes its box and its distance by different steps, so rounding can put it a little
 * nearer than its box. Boxes count as larger by this share of the coordinates involved.
 */
const LENIENCE = 2 ** -44;

type Point = readonly number[];
/** The squared distance to an item, or `undefined` if it is known to exceed `limit`. */
type Measure = (id: number, point: Point, limit: number) => number | undefined;

/** One search at a time. A shape that queries the tree again gets another. */
class ShapeSearch extends BranchAndBound<Point> {
  readonly collector = new Collector();

  constructor(
    tree: Layout,
    public measureItem: Measure,
  ) {
    super(tree);
  }

  protected measure(point: Point, level: number, node: number, limit: number): number {
    const { tree } = this;
    const { boxes } = tree;
    let open = 0;
    for (let lane = 0, count = tree.count(node); lane < count; lane++) {
      let squared = 0;
      let magnitude = 0;
      for (let axis = 0, at = tree.boxesAt(node) + lane; axis < point.length; axis++) {
        const gap = gapTo(boxes, at, point[axis]);
        squared += gap * gap;
        magnitude += Math.abs(boxes[at]) + Math.abs(boxes[at + FANOUT]) + gap;
        at += AXIS_STRIDE;
      }
      const distance = Math.max(Math.sqrt(squared) - LENIENCE * magnitude, 0);
      this.keys[level * FANOUT + lane] = distance * distance;
      open |= +(distance * distance <= limit) << lane;
    }
    return open;
  }

  /** Nearest box first, since asking a shape costs more than choosing one. */
  protected scanLeaf(point: Point, leaf: number, collector: Collector): void {
    for (let open = this.measure(point, 0, leaf, collector.worstKey); open !== 0;) {
      const lane = this.nearestLane(0, leaf, open);
      const id = this.tree.entry(leaf, lane);
      if (this.keys[lane] > collector.worstKey || collector.rejects(this.keys[lane], id)) return;
      open &= ~(1 << lane);
      const key = this.measureItem(id, point, collector.worstKey);
      if (key !== undefined && key <= collector.worstKey) collector.offer(key, id);
    }
  }
}

interface Request {
  /** 0 for all within the radius. */
  readonly k: number;
  readonly radius: number;
  readonly epsilon?: number;
  readonly sorted?: boolean;
  readonly mask?: Uint8Array;
}

/**
 * The shapes of a tree by id, and the searches that ask them. Unlike any other kernel this one
 * calls user code, so it keeps nothing in the scratch arrays while it does.
 */
export class ShapeKernel<T extends SpatialObject> implements NeighborSearches {
  /** Async batches that are using these shapes. A change must then be made to a copy. */
  readers = 0;
  private changes = 0;
  private idle: ShapeSearch | undefined = undefined;

  constructor(readonly byId: Record<number, T>) {}

  /** The ids of the shapes that hold the point in the scratch input. */
  containing(bytes: Uint8Array): Answer {
    const holds: Measure = (id, point, limit) => {
      const shape = this.byId[id];
      if (shape.containsPoint === undefined) return this.squaredDistance(id, point, limit);
      return shape.containsPoint(point) ? 0 : undefined;
    };
    return this.searchOne(bytes, { k: 0, radius: 0 }, holds);
  }

  nearest(bytes: Uint8Array, radius = Infinity, epsilon = 0): Answer {
    return this.searchOne(bytes, { k: 1, radius, epsilon });
  }

  kNearest(bytes: Uint8Array, k: number, radius: number, epsilon: number): Answer {
    return k === 0 ? 0 : this.searchOne(bytes, { k, radius, epsilon, sorted: true });
  }

  within(bytes: Uint8Array, radius: number, sorted: boolean): Answer {
    return this.searchOne(bytes, { k: 0, radius, sorted });
  }

  countWithin(bytes: Uint8Array, radius: number): number {
    return this.search(bytes, input, 0, { k: 0, radius }).count;
  }

  kNearestBatch(...call: Parameters<NeighborSearches['kNearestBatch']>): void {
    const [bytes, queries, radius, mask, , k, epsilon, ids, distances] = call;
    ids.fill(NO_ID);
    distances.fill(Infinity);
    for (let row = 0; row * k < ids.length; row++) {
      const found = this.search(bytes, queries, row, { k, radius, epsilon, mask, sorted: true });
      for (let i = 0; i < found.count; i++) {
        ids[row * k + i] = found.ids[i];
        distances[row * k + i] = found.distances[i];
      }
    }
  }

  withinBatch(
    bytes: Uint8Array,
    queries: Coordinates,
    radius: number,
    mask: Uint8Array | undefined,
    _threads: number,
    sorted: boolean,
    allocate: AllocateLists,
  ): Lists {
    const all = new HitList();
    const searchRow = (row: number): void => {
      const found = this.search(bytes, queries, row, { k: 0, radius, mask, sorted });
      for (let i = 0; i < found.count; i++) all.push(found.ids[i], found.distances[i]);
    };
    return all.gather(queries.length / layoutOf(bytes).dimensions, searchRow, allocate);
  }

  private readonly squaredDistance: Measure = (id, point, limit) => {
    const shape = this.byId[id];
    if (shape.squaredDistanceIfWithin === undefined)
      return checkDistance(shape.squaredDistanceToPoint(point), 'the squared distance of a shape');
    const squared = shape.squaredDistanceIfWithin(point, limit);
    return squared === undefined
      ? undefined
      : checkDistance(squared, 'the squared distance of a shape');
  };

  private searchOne(bytes: Uint8Array, request: Request, measure?: Measure): Answer {
    return this.search(bytes, input, 0, request, measure).answer();
  }

  /** The result is valid until the next search. */
  private search(
    bytes: Uint8Array,
    queries: Coordinates,
    row: number,
    { k, radius, epsilon = 0, sorted = false, mask }: Request,
    measure = this.squaredDistance,
  ): HitList {
    const tree = layoutOf(bytes);
    const point: number[] = [];
    for (let axis = 0; axis < tree.dimensions; axis++)
      point.push(queries[row * tree.dimensions + axis]);
    const { changes } = this;
    const guarded: Measure = (id, at, limit) => {
      const squared = measure(id, at, limit);
      checkUnchanged(changes, this.changes);
      return squared;
    };
    const search = this.idle ?? new ShapeSearch(tree, guarded);
    this.idle = undefined;
    search.tree = tree;
    search.measureItem = guarded;

    const { collector } = search;
    const { hits } = collector;
    hits.clear();
    const shrink = euclidean.toKey(1 / (1 + epsilon));
    collector.open(k, greatestKeyWithin(euclidean, radius), shrink, false, mask);
    search.search(point, collector);
    if (sorted) collector.sort();
    for (let i = 0; i < hits.count; i++) hits.distances[i] = Math.sqrt(hits.distances[i]);
    this.idle = search;
    return hits;
  }

  /** Ends the searches that are under way, and lets go of the block that the last one used. */
  changed(): void {
    this.changes++;
    this.idle = undefined;
  }
}
