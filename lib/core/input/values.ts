import { isList } from '../base/arrays.js';
import { outOfRange, wrongType } from '../base/errors.js';

/** A copy of the `values` option, checked against the number of items if that is known. */
export function readValues<V>(values: ArrayLike<V> | undefined, size?: number): V[] | undefined {
  if (values === undefined) return undefined;
  if (!isList(values)) throw wrongType('values', 'an array', values);
  return Array.from(checkValueCount(values, size ?? values.length));
}

export function checkValueCount<T extends ArrayLike<unknown> | undefined>(
  values: T,
  size: number,
): T {
  if (values !== undefined && values.length !== size)
    throw outOfRange('values.length', `${size}, one for each item`, values.length);
  return values;
}
