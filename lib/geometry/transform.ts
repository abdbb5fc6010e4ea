import { outOfRange, rangeError } from '../core/base/errors.js';
import type { PointLike } from '../core/input/rows.js';
import { copy, filled, generate } from './arithmetic.js';
import { checkDimensionCount, checkObject, checkPoint } from './checks.js';
import { Isometry } from './isometry.js';
import { affineMatrix, identityMatrix, invertMatrix, multiplyMatrices } from './matrix.js';
import type { Vector } from './point.js';
import type { Rotation } from './rotation.js';
import { checkTransformation, Transformation } from './transformation.js';

/** A {@link Transform} as plain data. */
export interface TransformJson {
  /** The homogeneous matrix, column by column. */
  matrix: number[];
}

/** A matrix has no more entries than a point may have coordinates. */
const MAX_TRANSFORM_DIMENSIONS = 63;

/** Any affine or projective map, in up to 63 dimensions. */
export class Transform extends Transformation {
  /**
   * From a homogeneous matrix in column-major order, as gl-matrix and three.js keep it: 9 numbers
   * in 2-D, 16 in 3-D. A matrix whose last row is (0, …, 0, w) is divided by w.
   */
  constructor(matrix: ArrayLike<number>) {
    const { length } = checkPoint(matrix, 'matrix');
    if (length < 4 || !Number.isInteger(Math.sqrt(length))) {
      throw rangeError(
        'ERR_DIMENSION_MISMATCH',
        `matrix must have (dimensions + 1)² entries, such as 9 or 16, got ${length}`,
      );
    }
    // Inverting in float32 often leaves an affine matrix with a last entry just off 1.
    const size = Math.sqrt(length);
    const lastRow = generate(size, (column) => matrix[column * size + size - 1]);
    const weight = lastRow.pop() as number;
    const isAffine = weight !== 0 && lastRow.every((entry) => entry === 0);
    const entries = generate(length, (at) => matrix[at] / (isAffine ? weight : 1) + 0);
    checkPoint(entries, 'matrix, divided by its last entry,');
    super(entries, isAffine);
  }

  /** The transform that changes nothing. */
  static identity(dimensions: number): Transform {
    if (checkDimensionCount(dimensions) > MAX_TRANSFORM_DIMENSIONS)
      throw outOfRange('dimensions', `at most ${MAX_TRANSFORM_DIMENSIONS}`, dimensions);
    return new Transform(identityMatrix(dimensions + 1));
  }

  /** Any transformation as a `Transform`. */
  static from(transformation: Transformation): Transform {
    return new Transform(checkTransformation(transformation, 'transformation').matrix);
  }

  /** The transform that `toJSON` described. */
  static fromJSON(json: TransformJson): Transform {
    return new Transform(checkObject(json, 'json').matrix);
  }

  get [Symbol.toStringTag](): string {
    return 'Transform';
  }

  /** Whether `inverse` will succeed. */
  get isInvertible(): boolean {
    return invertMatrix(this.dimensions + 1, this.matrix) !== undefined;
  }

  /** The transform that applies `first` and then this one. */
  compose(first: Transformation): Transform {
    const { matrix } = checkTransformation(first, 'first', this.dimensions);
    return new Transform(multiplyMatrices(this.dimensions + 1, this.matrix, matrix));
  }

  /** This transform, and then a rotation about a point. */
  rotateAbout(rotation: Rotation, center: PointLike): Transform {
    return Transform.from(Isometry.rotationAbout(rotation, center)).compose(this);
  }

  /** The transform that undoes this one. Throws if the matrix is singular. */
  inverse(): Transform {
    const inverse = invertMatrix(this.dimensions + 1, this.matrix);
    if (inverse === undefined)
      throw rangeError('ERR_OUT_OF_RANGE', 'this transform has no inverse: its matrix is singular');
    return new Transform(inverse);
  }

  override inverseTransformVector(vector: PointLike): Vector {
    if (this.isAffine) return super.inverseTransformVector(vector);
    const linear = new Transform(affineMatrix(this.matrix, 1, filled(this.dimensions, 0)));
    return linear.inverseTransformVector(vector);
  }

  toJSON(): TransformJson {
    return { matrix: copy(this.matrix) };
  }
}
