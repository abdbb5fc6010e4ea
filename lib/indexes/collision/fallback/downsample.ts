import { allocate, type Coordinates } from '../../../core/base/arrays.js';

/** Keeps the time linear on any input. */
const MOST_TRIES = 32;

const cell = new Float64Array(1);
const cellWords = new Int32Array(cell.buffer);

/**
 * Keeps each point unless a kept one is found to cover it. It tries the one that covered the point
 * before, since scans come in order, and then those in the same cell of a hashed grid. Only a
 * measured distance drops a point, so neither rounding nor the hash can lose one.
 */
export function thin(
  points: Coordinates,
  dimensions: number,
  radius: number,
  kept: Uint32Array,
): number {
  // Short of the radius by a thousandth, which leaves room for the rounding of a collider's query.
  const ceiling = radius * radius * (1 - 2 ** -9);
  const scale = Math.min(0.5 / radius, 1e150);
  const shift = Math.min(31, Math.max(8, Math.clz32(kept.length)));
  // Chains of kept points, each named by its place in `kept` plus one.
  const heads = allocate(Uint32Array, 2 ** (32 - shift));
  const links = allocate(Uint32Array, kept.length);

  const covers = (cover: number, row: number): boolean => {
    let key = 0;
    for (let axis = 0; axis < dimensions; axis++) {
      const difference = points[cover * dimensions + axis] - points[row * dimensions + axis];
      key += difference * difference;
    }
    return key <= ceiling;
  };
  const slotOf = (row: number): number => {
    let hash = 0;
    for (let axis = 0; axis < dimensions; axis++) {
      // Adding zero makes the two zeros one.
      cell[0] = Math.floor(points[row * dimensions + axis] * scale) + 0;
      hash = Math.imul(hash ^ cellWords[0] ^ cellWords[1], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return Math.imul(hash, 0x85ebca6b) >>> shift;
  };

  let count = 0;
  for (let row = 0, cover = 0; row < kept.length; row++) {
    if (row > 0 && covers(cover, row)) continue;
    const slot = slotOf(row);
    let link = heads[slot];
    for (let tries = 1; link !== 0 && !covers(kept[link - 1], row); tries++)
      link = tries < MOST_TRIES ? links[link - 1] : 0;
    cover = link !== 0 ? kept[link - 1] : row;
    if (link !== 0) continue;
    kept[count] = row;
    links[count] = heads[slot];
    heads[slot] = ++count;
  }
  return count;
}
