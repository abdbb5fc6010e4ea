import { allocate } from '../base/arrays.js';
import { rangeError } from '../base/errors.js';
import { MAX_DIMENSIONS, MAX_PLAIN_RESULTS } from '../base/limits.js';

/** The results of one query. Only the first `count` of each array mean anything. */
export interface Hits {
  count: number;
  readonly ids: Uint32Array;
  readonly distances: Float64Array;
}

/** A kernel's answer to one query, good until the next: its hits, or how many it left in `scratch`. */
export type Answer = number | Hits;

const CAPACITY = 4096;

/**
 * Where a single query and its results cross to and from a kernel, since new typed arrays cost
 * more than most searches. Every index shares these, so copy results out before calling user code.
 */
export const input: Float64Array = new Float64Array(2 * MAX_DIMENSIONS + 16);
export const scratch: Hits = {
  count: 0,
  ids: new Uint32Array(CAPACITY),
  distances: new Float64Array(CAPACITY),
};

export function allocateHits(count: number): Hits {
  return { count, ids: allocate(Uint32Array, count), distances: allocate(Float64Array, count) };
}

export function hitsOf(answer: Answer): Hits {
  if (typeof answer !== 'number') return answer;
  scratch.count = answer;
  return scratch;
}

/** A plain array for that many results. */
export function plainResults<T>(count: number): T[] {
  if (count > MAX_PLAIN_RESULTS) {
    throw rangeError(
      'ERR_TOO_LARGE',
      `one query returns at most ${MAX_PLAIN_RESULTS} items, and this has ${count}; use a batch`,
    );
  }
  return new Array<T>(count);
}

export function idsOf(answer: Answer): number[] {
  const { count, ids } = hitsOf(answer);
  const list = plainResults<number>(count);
  for (let i = 0; i < count; i++) list[i] = ids[i];
  return list;
}
