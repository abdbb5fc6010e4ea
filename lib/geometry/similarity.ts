import { wrongType } from '../core/base/errors.js';
import type { PointLike } from '../core/input/rows.js';
import { copy, scale as scaled } from './arithmetic.js';
import { checkObject, checkPositive, checkSameDimensions } from './checks.js';
import { Isometry, type IsometryJson } from './isometry.js';
import { affineMatrix } from './matrix.js';
import { Rotation, rotationFor } from './rotation.js';
import { Transformation } from './transformation.js';

/** A {@link Similarity} as plain data. */
export interface SimilarityJson extends IsometryJson {
  /** The factor of every length. */
  scale: number;
}

function checkSimilarity(value: unknown, name: string): Similarity {
  if (value instanceof Similarity) return value;
  if (!(value instanceof Isometry || value instanceof Rotation))
    throw wrongType(name, 'a Rotation, Isometry or Similarity', value);
  const { translation, rotation } = Isometry.from(value);
  return new Similarity(translation, rotation);
}

/** A map that keeps shapes, in 2-D or 3-D: a uniform scaling, a rotation, and then a translation. */
export class Similarity extends Transformation {
  /** The image of the origin. */
  readonly translation: readonly number[];
  /** The rotation about the origin. */
  readonly rotation: Rotation;
  /** The factor of every length, above zero. */
  readonly scale: number;

  /** By default it neither rotates nor scales. */
  constructor(translation: PointLike, rotation?: Rotation, scale = 1) {
    const turn = rotationFor(translation, rotation);
    super(affineMatrix(turn.matrix, checkPositive(scale, 'scale'), translation));
    this.translation = copy(translation);
    this.rotation = turn;
    this.scale = scale;
  }

  /** The similarity that changes nothing. */
  static identity(dimensions: number): Similarity {
    return Similarity.fromScale(dimensions, 1);
  }

  /** A rotation or an isometry as a similarity. A similarity is returned as it is. */
  static from(motion: Rotation | Isometry | Similarity): Similarity {
    return checkSimilarity(motion, 'motion');
  }

  /** The similarity that only scales, about the origin. */
  static fromScale(dimensions: number, scale: number): Similarity {
    return new Similarity(Isometry.identity(dimensions).translation, undefined, scale);
  }

  /** The similarity that `toJSON` described. */
  static fromJSON(json: SimilarityJson): Similarity {
    const { translation, rotation, scale } = checkObject(json, 'json');
    return new Similarity(translation, Rotation.fromJSON(rotation), checkPositive(scale, 'scale'));
  }

  get [Symbol.toStringTag](): string {
    return 'Similarity';
  }

  /** The similarity that applies `first` and then this one. */
  compose(first: Rotation | Isometry | Similarity): Similarity {
    const { translation, rotation, scale } = checkSimilarity(first, 'first');
    checkSameDimensions(first, 'first', this.dimensions);
    return new Similarity(
      this.transformPoint(translation),
      this.rotation.compose(rotation),
      this.scale * scale,
    );
  }

  /** This similarity, and then a rotation about a point. */
  rotateAbout(rotation: Rotation, center: PointLike): Similarity {
    return Similarity.from(Isometry.rotationAbout(rotation, center)).compose(this);
  }

  inverse(): Similarity {
    const back = this.rotation.inverse();
    const translation = scaled(back.transformVector(this.translation), -1 / this.scale);
    return new Similarity(translation, back, 1 / this.scale);
  }

  toJSON(): SimilarityJson {
    const { translation, rotation, scale } = this;
    return { translation: copy(translation), rotation: rotation.toJSON(), scale };
  }
}
