import { allocate, isList } from '../../../core/base/arrays.js';
import { checkChoice } from '../../../core/base/checks.js';
import { outOfRange, wrongType } from '../../../core/base/errors.js';
import type { PredicateOptions, SpatialPredicate } from '../relation-types.js';
import { PREDICATES } from './kernel.js';

/** Each predicate that changes when its two shapes change places. */
const CONVERSES: Partial<Record<SpatialPredicate, SpatialPredicate>> = {
  contains: 'within',
  within: 'contains',
  covers: 'coveredBy',
  coveredBy: 'covers',
};

/** The predicate as kernels know it. `intersects` is 0. */
export function readPredicate(options: PredicateOptions | undefined): number {
  const predicate = options?.predicate;
  return predicate === undefined
    ? 0
    : PREDICATES.indexOf(checkChoice(predicate, 'predicate', PREDICATES));
}

export function converseOf(predicate: number): number {
  const name = PREDICATES[predicate];
  return PREDICATES.indexOf(CONVERSES[name] ?? name);
}

interface KnowsParts {
  firstPartOf(id: number): number;
}

/** Pairs of ids, as the first parts of their features. */
export function readPairs(
  pairs: ArrayLike<number>,
  own: KnowsParts,
  other: KnowsParts,
): Uint32Array {
  if (!isList(pairs)) throw wrongType('pairs', 'a flat array of ids', pairs);
  // Reading may run the caller's code, so it is over before any id is looked up.
  const ids = pairs instanceof Uint32Array ? pairs : Array.from(pairs);
  if (ids.length % 2 !== 0) throw outOfRange('pairs.length', 'even', ids.length);
  const firsts = allocate(Uint32Array, ids.length);
  for (let at = 0; at < ids.length; at += 2) {
    firsts[at] = own.firstPartOf(ids[at]);
    firsts[at + 1] = other.firstPartOf(ids[at + 1]);
  }
  return firsts;
}
