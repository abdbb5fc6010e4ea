import { allocate, type ArrayType, checkArray, type KernelArray } from '../base/arrays.js';
import { checkOptions } from '../base/checks.js';
import { rangeError } from '../base/errors.js';
import { MAX_RESULTS } from '../base/limits.js';

/** A list of ids for each query: those of query `i` run from `offsets[i]` to `offsets[i + 1]`. */
export interface IdLists {
  /** One more than there are queries. */
  offsets: Uint32Array;
  /** The lists, one after another. */
  ids: Uint32Array;
}

export interface Lists extends IdLists {
  distances?: Float64Array;
}

/** A kernel calls this once, when it knows how many hits there are, and fills the result. */
export type AllocateLists = (total: number) => Lists;

export function checkResultCount(count: number): void {
  if (count > MAX_RESULTS) {
    throw rangeError(
      'ERR_TOO_LARGE',
      `the result would hold more than ${MAX_RESULTS} items; ask in smaller batches`,
    );
  }
}

/** The first `length` items of `array`, and the array itself if that is all of it. */
export function leading<T extends KernelArray>(array: T, length: number): T {
  return array.length === length ? array : (array.subarray(0, length) as T);
}

/** Allocates lists for a batch, reusing each array of `out` that is long enough. */
export function listAllocator(
  queries: number,
  withDistances: boolean,
  out?: Partial<Lists>,
): AllocateLists {
  checkOptions(out, withDistances ? ['offsets', 'ids', 'distances'] : ['offsets', 'ids']);
  const source = <T extends KernelArray>(name: keyof Lists, type: ArrayType<T>) => {
    const given =
      out?.[name] === undefined ? undefined : checkArray(out[name], `out.${name}`, type);
    return (length: number) =>
      given && given.length >= length ? leading(given, length) : allocate(type, length);
  };
  const offsets = source('offsets', Uint32Array);
  const ids = source('ids', Uint32Array);
  const distances = source('distances', Float64Array);
  return (total) => {
    checkResultCount(total);
    const lists: Lists = { offsets: offsets(queries + 1), ids: ids(total) };
    if (withDistances) lists.distances = distances(total);
    return lists;
  };
}

export function concatenate(parts: readonly Lists[], allocateLists: AllocateLists): Lists {
  const whole = allocateLists(parts.reduce((sum, part) => sum + part.ids.length, 0));
  let row = 0;
  let filled = 0;
  whole.offsets[0] = 0;
  for (const { offsets, ids, distances } of parts) {
    for (let i = 1; i < offsets.length; i++) whole.offsets[++row] = filled + offsets[i];
    whole.ids.set(ids, filled);
    if (distances) whole.distances?.set(distances, filled);
    filled += ids.length;
  }
  return whole;
}
