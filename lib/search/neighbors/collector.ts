import { NO_ID } from '../../core/base/limits.js';
import { HitList } from '../../core/buffers/hit-list.js';

/**
 * What a TypeScript traversal feeds, twin of native/search/neighbors/collectors.hpp: the `k` best in a
 * heap, or all within a radius. One class does both, so that traversals stay monomorphic.
 */
export class Collector {
  /** Keys stand in for distances until the search ends. Those of this query begin at `start`. */
  readonly hits = new HitList();
  start = 0;
  /** Offer nothing above this. */
  worstKey = Infinity;
  /** Visit nothing above this. */
  reach = Infinity;
  /** Whether the reach shrinks, so that the order of visits matters. */
  nearestFirst = false;

  private worstId = NO_ID;
  private lastKey = -Infinity;
  private lastId = 0;
  private k = 0;
  private shrink = 1;
  private single = false;
  private mask: Uint8Array | undefined = undefined;

  /** Starts a query. A `k` of 0 collects all that is at most `ceiling`. */
  open(
    k: number,
    ceiling: number,
    shrink: number,
    single: boolean,
    mask: Uint8Array | undefined,
  ): void {
    this.start = this.hits.count;
    this.worstKey = this.reach = ceiling;
    this.worstId = NO_ID;
    this.lastKey = -Infinity;
    this.nearestFirst = k > 0;
    this.k = k;
    this.shrink = shrink;
    this.single = single;
    this.mask = mask;
  }

  /** After `open`: leaves out that candidate and all before it. */
  resumeAfter(key: number, id: number): void {
    this.lastKey = key;
    this.lastId = id;
  }

  /** Whether everything up to `worstKey` is a hit, so that a traversal may append to `hits` itself. */
  get takesAll(): boolean {
    return this.k === 0 && this.mask === undefined;
  }

  /** Whether nothing at `key` with that id or a higher one can get in. */
  rejects(key: number, lowestId: number): boolean {
    return key === this.worstKey && lowestId > this.worstId;
  }

  /** Takes a candidate whose key is at most `worstKey`. */
  offer(key: number, id: number): void {
    if (this.mask !== undefined && id < this.mask.length && this.mask[id] === 0) return;
    const { hits, k } = this;
    if (k === 0) return hits.push(id, key);
    if (key < this.lastKey || (key === this.lastKey && id <= this.lastId)) return;
    if (hits.count < k) {
      hits.push(id, key);
      if (hits.count < k) return;
      for (let place = k >> 1; place-- > 0;)
        this.sink(0, k, place, hits.distances[place], hits.ids[place]);
    } else if (!this.rejects(key, id)) {
      this.sink(0, k, 0, key, id);
    }
    this.worstKey = hits.distances[0];
    this.worstId = hits.ids[0];
    this.reach = this.single
      ? Math.fround(this.worstKey * this.shrink)
      : this.worstKey * this.shrink;
  }

  /** Orders this query's hits by key and then id. */
  sort(): void {
    const { start } = this;
    const { ids, distances: keys } = this.hits;
    const count = this.hits.count - start;
    for (let place = count >> 1; place-- > 0;)
      this.sink(start, count, place, keys[start + place], ids[start + place]);
    for (let last = count - 1; last > 0; last--) {
      const key = keys[start + last];
      const id = ids[start + last];
      keys[start + last] = keys[start];
      ids[start + last] = ids[start];
      this.sink(start, last, 0, key, id);
    }
  }

  /** Puts a candidate at or below `hole`, in the heap of `count` at `base` whose root is its worst. */
  private sink(base: number, count: number, hole: number, key: number, id: number): void {
    const { ids, distances: keys } = this.hits;
    for (let child = 2 * hole + 1; child < count; child = 2 * hole + 1) {
      let at = base + child;
      if (
        child + 1 < count &&
        (keys[at] < keys[at + 1] || (keys[at] === keys[at + 1] && ids[at] < ids[at + 1]))
      )
        at++;
      if (key > keys[at] || (key === keys[at] && id > ids[at])) break;
      keys[base + hole] = keys[at];
      ids[base + hole] = ids[at];
      hole = at - base;
    }
    keys[base + hole] = key;
    ids[base + hole] = id;
  }
}
