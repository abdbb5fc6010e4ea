// Square matrices of `size` rows, in column-major order.
import type { PointLike } from '../core/input/rows.js';
import { generate } from './arithmetic.js';

export function matrixOf(size: number, entry: (row: number, column: number) => number): number[] {
  return generate(size * size, (at) => entry(at % size, Math.floor(at / size)));
}

export function identityMatrix(size: number): number[] {
  return matrixOf(size, (row, column) => (row === column ? 1 : 0));
}

export function multiplyMatrices(size: number, a: PointLike, b: PointLike): number[] {
  return matrixOf(size, (row, column) => {
    let sum = 0;
    for (let at = 0; at < size; at++) sum += a[at * size + row] * b[column * size + at];
    return sum;
  });
}

/** The homogeneous matrix that applies the linear part of `matrix`, a factor and a translation. */
export function affineMatrix(
  matrix: readonly number[],
  factor: number,
  translation: PointLike,
): number[] {
  const last = translation.length;
  const size = last + 1;
  const affine = matrix.slice();
  for (let column = 0; column < last; column++) {
    for (let row = 0; row < last; row++) affine[column * size + row] *= factor;
    affine[column * size + last] = 0;
  }
  for (let row = 0; row < last; row++) affine[last * size + row] = translation[row];
  affine[last * size + last] = 1;
  return affine;
}

/**
 * Gauss-Jordan elimination with partial pivoting; `undefined` for a singular matrix. An entry that
 * cancels down to its own rounding error counts as zero, so the verdict does not depend on scale.
 */
export function invertMatrix(size: number, matrix: PointLike): number[] | undefined {
  const rows = Array.from({ length: size }, (_, row) =>
    generate(2 * size, (at) => (at < size ? matrix[at * size + row] : Number(at - size === row))),
  );
  for (let column = 0; column < size; column++) {
    let best = column;
    for (let row = column + 1; row < size; row++)
      if (Math.abs(rows[row][column]) > Math.abs(rows[best][column])) best = row;
    const pivot = rows[best][column];
    if (pivot === 0) return undefined;
    const pivotRow = rows[best].map((value) => value / pivot);
    rows[best] = rows[column];
    rows[column] = pivotRow;
    for (const row of rows) {
      const factor = row[column];
      if (row === pivotRow || factor === 0) continue;
      row.forEach((value, at) => {
        const rest = value - factor * pivotRow[at];
        row[at] = Math.abs(rest) <= 2 * size * Number.EPSILON * Math.abs(value) ? 0 : rest;
      });
    }
  }
  const inverse = matrixOf(size, (row, column) => rows[row][size + column] + 0);
  return inverse.every(Number.isFinite) ? inverse : undefined;
}
