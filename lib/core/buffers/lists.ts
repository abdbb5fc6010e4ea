import {
  allocate,
  allocating,
  type ArrayType,
  checkArray,
  type KernelArray,
} from '../base/arrays.js';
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
  make: typeof allocate = allocate,
): AllocateLists {
  checkOptions(out, withDistances ? ['offsets', 'ids', 'distances'] : ['offsets', 'ids']);
  const source = <T extends KernelArray>(name: keyof Lists, type: ArrayType<T>) => {
    const given =
      out?.[name] === undefined ? undefined : checkArray(out[name], `out.${name}`, type);
    return (length: number) =>
      given && given.length >= length ? leading(given, length) : make(type, length);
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

/** A buffer that can shrink. Older engines have none. */
const Shrinkable = ArrayBuffer as new (
  length: number,
  options: { maxByteLength: number },
) => ArrayBuffer;

/** Smaller arrays are not worth a mapping of their own. */
const WORTH_GIVING_BACK = 2 ** 16;

function allocateShrinkable<T>(type: ArrayType<T>, length: number): T {
  if (length < WORTH_GIVING_BACK) return allocate(type, length);
  const bytes = length * type.BYTES_PER_ELEMENT;
  return allocating(
    bytes,
    () => new type(new Shrinkable(bytes, { maxByteLength: bytes }), 0, length),
  );
}

/** For lists that `concatenate` will consume, whose memory it can give back without the collector. */
export function partAllocator(queries: number, withDistances: boolean): AllocateLists {
  return listAllocator(queries, withDistances, undefined, allocateShrinkable);
}

function giveBack(array: KernelArray | undefined): void {
  const buffer = array?.buffer as { resizable?: boolean; resize(length: number): void } | undefined;
  if (buffer?.resizable) buffer.resize(0);
}

/** The parts are of no use afterwards. */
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
    giveBack(ids);
    giveBack(distances);
  }
  return whole;
}
