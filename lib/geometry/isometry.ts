import { wrongType } from '../core/base/errors.js';
import type { PointLike } from '../core/input/rows.js';
import { copy, filled, subtract } from './arithmetic.js';
import { checkObject, checkPoint, checkSameDimensions } from './checks.js';
import { affineMatrix } from './matrix.js';
import { checkRotation, Rotation, rotationFor, type RotationJson } from './rotation.js';
import { Transformation } from './transformation.js';

/** An {@link Isometry} as plain data. */
export interface IsometryJson {
  /** The image of the origin. */
  translation: number[];
  /** The rotation. */
  rotation: RotationJson;
}

/** A rigid motion in 2-D or 3-D: a rotation about the origin, and then a translation. */
export class Isometry extends Transformation {
  /** The image of the origin. */
  readonly translation: readonly number[];
  /** The rotation, which comes first. */
  readonly rotation: Rotation;

  /** Without a rotation, it only translates. */
  constructor(translation: PointLike, rotation?: Rotation) {
    const turn = rotationFor(translation, rotation);
    super(affineMatrix(turn.matrix, 1, translation));
    this.translation = copy(translation);
    this.rotation = turn;
  }

  /** The isometry that changes nothing. */
  static identity(dimensions: number): Isometry {
    return Isometry.from(Rotation.identity(dimensions));
  }

  /** A rotation as an isometry. An isometry is returned as it is. */
  static from(motion: Rotation | Isometry): Isometry {
    return checkIsometry(motion, 'motion');
  }

  /** The isometry that only translates. */
  static fromTranslation(translation: PointLike): Isometry {
    return new Isometry(translation);
  }

  /** The rotation that leaves `center` in place. */
  static rotationAbout(rotation: Rotation, center: PointLike): Isometry {
    checkPoint(center, 'center', checkRotation(rotation, 'rotation').dimensions);
    return new Isometry(subtract(center, rotation.transformPoint(center)), rotation);
  }

  /** The isometry that `toJSON` described. */
  static fromJSON(json: IsometryJson): Isometry {
    return new Isometry(checkObject(json, 'json').translation, Rotation.fromJSON(json.rotation));
  }

  get [Symbol.toStringTag](): string {
    return 'Isometry';
  }

  /** The isometry that applies `first` and then this one. */
  compose(first: Rotation | Isometry): Isometry {
    if (first instanceof Rotation)
      return new Isometry(this.translation, this.rotation.compose(first));
    const { translation, rotation } = checkIsometry(first, 'first', this.dimensions);
    return new Isometry(this.transformPoint(translation), this.rotation.compose(rotation));
  }

  /** This isometry, and then a rotation about a point. */
  rotateAbout(rotation: Rotation, center: PointLike): Isometry {
    return Isometry.rotationAbout(rotation, center).compose(this);
  }

  inverse(): Isometry {
    const back = this.rotation.inverse();
    const origin = filled(this.dimensions, 0);
    return new Isometry(back.transformVector(subtract(origin, this.translation)), back);
  }

  toJSON(): IsometryJson {
    return { translation: copy(this.translation), rotation: this.rotation.toJSON() };
  }
}

export function checkIsometry(value: unknown, name: string, dimensions?: number): Isometry {
  if (!(value instanceof Isometry || value instanceof Rotation))
    throw wrongType(name, 'an Isometry or a Rotation', value);
  if (dimensions !== undefined) checkSameDimensions(value, name, dimensions);
  return value instanceof Isometry ? value : new Isometry(filled(value.dimensions, 0), value);
}
