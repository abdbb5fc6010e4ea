/** Proportional to the chance that a random ray meets a box: minima and then maxima, from `at`. */
export function areaOf(box: ArrayLike<number>, dimensions: number, at = 0): number {
  let sides = 0;
  let faces = 0;
  for (let axis = at; axis < at + dimensions; axis++) {
    const side = box[axis + dimensions] - box[axis];
    faces += sides * side;
    sides += side;
  }
  return areaFrom(sides, faces, dimensions);
}

/** `sides` is the sum of a box's sides, and `faces` that of their products in pairs. */
export function areaFrom(sides: number, faces: number, dimensions: number): number {
  // The last term tells apart boxes that are mere lines.
  return dimensions < 3 ? sides : faces + 2 ** -20 * sides * sides;
}

/** Grows `box` to hold the one that starts at `from` in `boxes`. */
export function growBox(box: Float64Array, boxes: ArrayLike<number>, from = 0): void {
  for (let min = 0, max = box.length >> 1; max < box.length; min++, max++) {
    if (boxes[from + min] < box[min]) box[min] = boxes[from + min];
    if (boxes[from + max] > box[max]) box[max] = boxes[from + max];
  }
}

export function emptyBox(box: Float64Array): Float64Array {
  for (let at = 0; at < box.length; at++) box[at] = at < box.length >> 1 ? Infinity : -Infinity;
  return box;
}

/** `Math.max(value, 0)` without its branch; NaN for -Infinity. */
export const positivePart = (value: number): number => (value + Math.abs(value)) / 2;
