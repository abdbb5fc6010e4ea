import { isList } from '../base/arrays.js';
import { outOfRange } from '../base/errors.js';
import { input } from '../buffers/scratch.js';
import { boundsOf, type BoxLike, checkBound, invertedBox } from './query.js';
import { type Flat, hasRows, type Rows } from './rows.js';

/** Many boxes: one flat array, or an array of rows or of objects such as `Aabb`. */
export type Boxes = Rows | readonly BoxLike[];

/** Turns any objects such as `Aabb` into rows. */
export function asRows(boxes: Boxes, name: string): Rows {
  if (!hasRows(boxes)) return boxes as Rows;
  const rows = boxes as readonly BoxLike[];
  return rows.every(isList)
    ? (rows as Rows)
    : (rows.map((box, row) => boundsOf(box, `${name} row ${row}`)) as Rows);
}

/**
 * Refuses NaN, and a minimum above its maximum. Given the `queries` that were flattened, it lets
 * an empty `Aabb` among them pass, as `writeBox` does.
 */
export function checkBoxes({ values, count, width }: Flat, name: string, queries?: Boxes): void {
  const dimensions = width / 2;
  for (let row = 0; row < count; row++) {
    for (let axis = 0, at = row * width; axis < dimensions; axis++, at++) {
      if (values[at] <= values[at + dimensions]) continue;
      const place = `${name} row ${row}`;
      const min = checkBound(values[at], place);
      const max = checkBound(values[at + dimensions], place);
      const isObject = typeof queries?.[row] === 'object' && !isList(queries[row]);
      if (!(isObject && min === Infinity && max === -Infinity))
        throw invertedBox(place, axis, min, max);
    }
  }
}

/** Refuses a shape whose box, in the scratch input, reaches beyond the one that was saved for it. */
export function checkFitsSaved(saved: readonly number[], name: string, shape: unknown): void {
  if (saved.some((bound, at) => (2 * at < saved.length ? input[at] < bound : input[at] > bound)))
    throw outOfRange(name, `inside its saved box ${saved.join(', ')}`, shape);
}
