import { allocateLike, isList } from '../base/arrays.js';
import { checkWhole } from '../base/checks.js';
import { wrongType } from '../base/errors.js';
import { isCoordinates, shapeOf } from './rows.js';

/**
 * The rows with these ids, in that order, as a new flat array of the same type: the points that
 * `downsample` kept, say, or those that `range` found.
 * @param width - The numbers in a row: the dimension for points, twice that for boxes.
 */
export function pickRows<T extends Float32Array | Float64Array | Int32Array>(
  data: T,
  ids: ArrayLike<number>,
  width: number,
): T {
  if (!isCoordinates(data))
    throw wrongType('data', 'a Float32Array, Float64Array or Int32Array', data);
  if (!isList(ids)) throw wrongType('ids', 'an array of numbers', ids);
  const { count } = shapeOf(data, 'data', checkWhole(width, 'width', 1, 2 ** 32));
  const picked = allocateLike(data, ids.length * width);
  for (let row = 0; row < ids.length; row++) {
    const id = ids[row];
    if (!(id >>> 0 === id && id < count)) checkWhole(id, `ids row ${row}`, 0, count - 1);
    for (let at = 0; at < width; at++) picked[row * width + at] = data[id * width + at];
  }
  return picked;
}
