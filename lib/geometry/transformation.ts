import { allocate, type Coordinates, typedArrayName } from '../core/base/arrays.js';
import { outOfRange, rangeError, wrongType } from '../core/base/errors.js';
import { badCoordinate, flatten, type PointLike } from '../core/input/rows.js';
import { copy, filled, subtract } from './arithmetic.js';
import { checkPoint, checkSameDimensions } from './checks.js';
import type { Point, Vector } from './point.js';
import { GeometryValue } from './value.js';

type Writable = { [index: number]: number; readonly length: number };

/** What `Rotation`, `Isometry`, `Similarity` and `Transform` share: a map of space by a matrix. */
export abstract class Transformation extends GeometryValue {
  /** The number of axes. */
  readonly dimensions: number;
  /** The homogeneous matrix, of `dimensions + 1` rows, column by column. */
  readonly matrix: readonly number[];
  /** Whether parallel lines stay parallel: the last row of the matrix is (0, …, 0, 1). */
  readonly isAffine: boolean;
  #inverse: Transformation | undefined;

  /** @internal */
  protected constructor(matrix: readonly number[], isAffine = true) {
    super();
    this.dimensions = Math.sqrt(matrix.length) - 1;
    this.matrix = matrix;
    this.isAffine = isAffine;
  }

  /** The transformation that undoes this one. */
  abstract inverse(): Transformation;

  /** The image of a point. Throws if a projection sends it to infinity. */
  transformPoint(point: PointLike): Point {
    return this.applyToOne(checkPoint(point, 'point', this.dimensions), true);
  }

  /** The image of a vector, which translation and projection do not affect. */
  transformVector(vector: PointLike): Vector {
    return this.applyToOne(checkPoint(vector, 'vector', this.dimensions), false);
  }

  /** The point whose image this is. */
  inverseTransformPoint(point: PointLike): Point {
    if (!this.isAffine) return this.keptInverse().transformPoint(point);
    // Subtracting first keeps the digits of a point near a distant origin.
    const translation = this.matrix.slice(-this.dimensions - 1, -1);
    return this.inverseTransformVector(
      subtract(checkPoint(point, 'point', this.dimensions), translation),
    );
  }

  /** The vector whose image this is. */
  inverseTransformVector(vector: PointLike): Vector {
    return this.keptInverse().transformVector(vector);
  }

  /** The images of a flat array of points, as a new `Float64Array`. */
  transformPoints(points: ArrayLike<number>): Float64Array;
  /** Writes the images of a flat array of points to `out`, which may be that array. */
  transformPoints<Out extends number[] | Float32Array | Float64Array>(
    points: ArrayLike<number>,
    out: Out,
  ): Out;
  transformPoints(points: ArrayLike<number>, out?: Writable): Writable {
    return this.applyToAll(points, 'points', true, out);
  }

  /** The images of a flat array of vectors, as a new `Float64Array`. */
  transformVectors(vectors: ArrayLike<number>): Float64Array;
  /** Writes the images of a flat array of vectors to `out`, which may be that array. */
  transformVectors<Out extends number[] | Float32Array | Float64Array>(
    vectors: ArrayLike<number>,
    out: Out,
  ): Out;
  transformVectors(vectors: ArrayLike<number>, out?: Writable): Writable {
    return this.applyToAll(vectors, 'vectors', false, out);
  }

  /** @internal */
  numbers(): readonly number[] {
    return this.matrix;
  }

  /** @internal */
  keptInverse(): Transformation {
    return (this.#inverse ??= this.inverse());
  }

  /** One homogeneous coordinate of the image of the point or vector at `from[start]`. */
  private component(row: number, from: ArrayLike<number>, start: number, isPoint: boolean): number {
    const { matrix, dimensions } = this;
    let sum = 0;
    for (let axis = 0; axis < dimensions; axis++)
      sum += matrix[axis * (dimensions + 1) + row] * from[start + axis];
    return isPoint ? sum + matrix[dimensions * (dimensions + 1) + row] : sum;
  }

  /** False if the image is at infinity. */
  private apply(from: ArrayLike<number>, start: number, isPoint: boolean, to: number[]): boolean {
    const divides = isPoint && !this.isAffine;
    const weight = divides ? this.component(this.dimensions, from, start, true) : 1;
    for (let row = 0; row < this.dimensions; row++) {
      const value = this.component(row, from, start, isPoint);
      to[row] = divides ? value / weight + 0 : value;
    }
    return weight !== 0;
  }

  private applyToOne(from: PointLike, isPoint: boolean): number[] {
    const image = copy(from);
    if (!this.apply(from, 0, isPoint, image)) throw atInfinity('point');
    return image;
  }

  private applyToAll(data: unknown, name: string, isPoint: boolean, out?: Writable): Writable {
    const { values, width } = flatten(data, name, this.dimensions);
    const rowName = (at: number): string => `${name} row ${Math.floor(at / width)}`;
    if (out !== undefined) checkOut(out, values.length);
    for (let at = 0; at < values.length; at++)
      if (!Number.isFinite(values[at])) throw badCoordinate(rowName(at), values[at], Infinity);
    // `out` must survive a projection's error, and may be a shifted view of the input.
    const isDirect =
      this.isAffine && (out === values || (out as Float64Array)?.buffer !== values.buffer);
    const images = out && isDirect ? out : allocate(Float64Array, values.length);
    if (this.isAffine && width === 3) {
      applyAffine3(this.matrix, values, isPoint, images);
    } else {
      const image = filled(width, 0);
      for (let start = 0; start < values.length; start += width) {
        if (!this.apply(values, start, isPoint, image)) throw atInfinity(rowName(start));
        for (let axis = 0; axis < width; axis++) images[start + axis] = image[axis];
      }
    }
    if (out && !isDirect) for (let at = 0; at < values.length; at++) out[at] = images[at];
    return out ?? images;
  }
}

/** The loop of point clouds and meshes, unrolled. It sums as `component` does. */
function applyAffine3(
  matrix: readonly number[],
  from: Coordinates,
  isPoint: boolean,
  to: Writable,
): void {
  const { 0: xx, 1: yx, 2: zx, 4: xy, 5: yy, 6: zy, 8: xz, 9: yz, 10: zz } = matrix;
  const dx = isPoint ? matrix[12] : 0;
  const dy = isPoint ? matrix[13] : 0;
  const dz = isPoint ? matrix[14] : 0;
  for (let at = 0; at < from.length; at += 3) {
    const x = from[at];
    const y = from[at + 1];
    const z = from[at + 2];
    to[at] = 0 + xx * x + xy * y + xz * z + dx;
    to[at + 1] = 0 + yx * x + yy * y + yz * z + dy;
    to[at + 2] = 0 + zx * x + zy * y + zz * z + dz;
  }
}

function checkOut(out: Writable, length: number): void {
  const type = typedArrayName(out);
  if (!Array.isArray(out) && type !== 'Float32Array' && type !== 'Float64Array')
    throw wrongType('out', 'an array, a Float32Array or a Float64Array', out);
  if (out.length < length) throw outOfRange('out.length', `at least ${length}`, out.length);
}

function atInfinity(name: string): RangeError {
  return rangeError('ERR_NON_FINITE', `this projection sends ${name} to infinity`);
}

export function checkTransformation(
  value: unknown,
  name: string,
  dimensions?: number,
): Transformation {
  if (!(value instanceof Transformation))
    throw wrongType(name, 'a Rotation, Isometry, Similarity or Transform', value);
  if (dimensions !== undefined) checkSameDimensions(value, name, dimensions);
  return value;
}

/** Checks a transformation that keeps the times along a ray. */
export function checkAffine(value: unknown, dimensions: number): Transformation {
  const transformation = checkTransformation(value, 'transformation', dimensions);
  if (!transformation.isAffine)
    throw rangeError('ERR_UNSUPPORTED', 'transformation must be affine, and is a projection');
  return transformation;
}
