// The spatial index that GeoPackage and FlatGeobuf store: boxes in the order of a Hilbert curve,
// grouped into full nodes (Kamel and Faloutsos, "On packing R-trees", 1993).
import { allocate } from '../../core/base/arrays.js';

/** Each level holds west, south, east and north for each of its boxes. */
export interface PackedTree {
  /** The row of each box of the lowest level. Rows with an empty box come last. */
  order: Uint32Array;
  /** From the rows' own boxes up to the root, which is a level of its own even above one row. */
  levels: Float64Array[];
}

const GRID_BITS = 16;
const LAST_CELL = 2 ** GRID_BITS - 1;

export const isEmptyBox = (boxes: Float64Array, box: number): boolean =>
  !(boxes[4 * box] <= boxes[4 * box + 2] && boxes[4 * box + 1] <= boxes[4 * box + 3]);

/** The box around each run of `fanout` boxes. */
function enclose(boxes: Float64Array, fanout: number): Float64Array {
  const count = boxes.length / 4;
  const parents = allocate(Float64Array, 4 * Math.ceil(count / fanout));
  for (let at = 0; at < parents.length; at++) parents[at] = at & 2 ? -Infinity : Infinity;
  for (let box = 0; box < count; box++) {
    if (isEmptyBox(boxes, box)) continue;
    for (let side = 0, to = 4 * Math.floor(box / fanout); side < 4; side++, to++) {
      const value = boxes[4 * box + side];
      if (side < 2 ? value < parents[to] : value > parents[to]) parents[to] = value;
    }
  }
  return parents;
}

/** How far along the curve a cell of the grid lies. */
function hilbertDistance(x: number, y: number): number {
  let distance = 0;
  for (let bit = GRID_BITS - 1; bit >= 0; bit--) {
    const [right, upper] = [(x >> bit) & 1, (y >> bit) & 1];
    distance = (distance << 2) | ((3 * right) ^ upper);
    // The curve runs through a lower quadrant mirrored in one of its diagonals.
    const swap = (x ^ y ^ -right) & (upper - 1);
    x ^= swap;
    y ^= swap;
  }
  return distance >>> 0;
}

function hilbertOrder(boxes: Float64Array): Uint32Array {
  const count = boxes.length / 4;
  const [west, south, east, north] = enclose(boxes, count);
  const cell = (low: number, high: number, from: number, to: number): number =>
    (LAST_CELL * (((low + high) / 2 - from) / (to - from))) | 0;
  // The row is the low half of each key, so that rows at one place keep their order.
  const keys = allocate(BigUint64Array, count);
  const halves = new Uint32Array(keys.buffer);
  for (let row = 0; row < count; row++) {
    const x = cell(boxes[4 * row], boxes[4 * row + 2], west, east);
    const y = cell(boxes[4 * row + 1], boxes[4 * row + 3], south, north);
    halves[2 * row] = row;
    halves[2 * row + 1] = isEmptyBox(boxes, row) ? 2 ** 32 - 1 : hilbertDistance(x, y) >>> 1;
  }
  keys.sort();
  return allocate(Uint32Array, count).map((_, at) => halves[2 * at]);
}

/** Of at least one box. */
export function packTree(boxes: Float64Array, fanout: number): PackedTree {
  const order = hilbertOrder(boxes);
  const levels: Float64Array[] = [
    allocate(Float64Array, boxes.length).map((_, at) => boxes[4 * order[at >>> 2] + (at & 3)]),
  ];
  do levels.push(enclose(levels.at(-1)!, fanout));
  while (levels.at(-1)!.length > 4);
  return { order, levels };
}
