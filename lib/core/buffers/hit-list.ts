import { invariant } from '../base/errors.js';
import { type AllocateLists, checkResultCount, type Lists } from './lists.js';
import { allocateHits, type Hits } from './scratch.js';

const KEPT_LENGTH = 1 << 16;

/** Where a TypeScript kernel gathers results whose number it does not know in advance. */
export class HitList {
  count = 0;
  ids: Uint32Array = new Uint32Array(64);
  distances: Float64Array = new Float64Array(64);

  push(id: number, distance = 0): void {
    if (this.count === this.ids.length) this.grow();
    this.ids[this.count] = id;
    this.distances[this.count++] = distance;
  }

  /** Makes room to write up to 64 more in place. */
  reserve(more: number): void {
    if (this.count + more > this.ids.length) this.grow();
  }

  /** The list as the answer to a single query. A long one takes its memory with it. */
  answer(): Hits {
    const { count, ids, distances } = this;
    if (ids.length <= KEPT_LENGTH) return this;
    this.clear();
    return { count, ids, distances };
  }

  /** Runs a batch in which `search` pushes the hits of one query. */
  gather(queries: number, search: (row: number) => void, allocate: AllocateLists): Lists {
    this.clear();
    const offsets = new Uint32Array(queries + 1);
    for (let row = 0; row < queries; row++) {
      search(row);
      offsets[row + 1] = this.count;
    }
    const lists = allocate(this.count);
    invariant(lists.offsets.length >= offsets.length, 'its number of axes stays the same');
    lists.offsets.set(offsets);
    lists.ids.set(this.ids.subarray(0, this.count));
    lists.distances?.set(this.distances.subarray(0, this.count));
    this.clear();
    return lists;
  }

  /** Also gives back the memory of an unusually large result. */
  clear(): void {
    this.count = 0;
    if (this.ids.length > KEPT_LENGTH)
      ({ ids: this.ids, distances: this.distances } = allocateHits(64));
  }

  private grow(): void {
    checkResultCount(this.count + 1);
    const { ids, distances } = allocateHits(2 * this.ids.length);
    ids.set(this.ids);
    distances.set(this.distances);
    this.ids = ids;
    this.distances = distances;
  }
}
