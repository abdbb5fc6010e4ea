// Boxes to test with, and a linear scan of them that shares no code with the library.
import { makePoints } from '../../support/points.js';
import { seededRandom } from '../../support/random.js';

export const ascending = (ids) => [...ids].sort((a, b) => a - b);
/** Each runs from one point of a shape part of the way to another: most are small, some flat. */
export function makeBoxes(count, dimensions, seed, shape = 'uniform') {
  const random = seededRandom(seed + 7);
  const ends = makePoints(count, dimensions, seed + 13, shape);
  return makePoints(count, dimensions, seed, shape).map((start, row) => {
    const share = [0, 1 / 64, 1 / 16, 1 / 16, 1 / 4, 1][Math.floor(random() ** 2 * 6)];
    const end = start.map((value, axis) => value + (ends[row][axis] - value) * share);
    return spanning(start, end);
  });
}

export function spanning(a, b) {
  return [
    ...a.map((value, axis) => Math.min(value, b[axis])),
    ...a.map((value, axis) => Math.max(value, b[axis])),
  ];
}

function everyAxis(box, test) {
  for (let low = 0, high = box.length / 2; high < box.length; low++, high++)
    if (!test(low, high)) return false;
  return true;
}

export const meets = (a, b) => everyAxis(a, (low, high) => a[low] <= b[high] && b[low] <= a[high]);
export const holds = (a, b) => everyAxis(a, (low, high) => a[low] <= b[low] && b[high] <= a[high]);

/** The ids of the boxes that pass, ascending. `boxes` is an array, or a Map by id. */
export function idsWhere(boxes, test) {
  const ids = [];
  for (const [id, box] of boxes.entries()) if (test(box)) ids.push(id);
  return ascending(ids);
}

export function sortedPairs(flat) {
  return Array.from({ length: flat.length / 2 }, (_, i) => [flat[2 * i], flat[2 * i + 1]]).sort(
    (a, b) => a[0] - b[0] || a[1] - b[1],
  );
}

export function listsOf({ offsets, ids }) {
  return Array.from(offsets.subarray(1), (end, row) => ascending(ids.subarray(offsets[row], end)));
}
