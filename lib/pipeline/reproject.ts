import { FormatError } from '../core/base/errors.js';
import type { GeometryArray } from '../geometry/array/index.js';
import {
  type Crs,
  type Transformation,
  transformation,
  transformGeometries,
} from '../io/crs/index.js';

export interface Reprojection {
  apply(shapes: GeometryArray): GeometryArray;
  /** Absent if the coordinates stay as they are. */
  way?: Transformation;
}

/** Takes the geometry of an output to the system that was asked for. A vertex without a place there is an error. */
export async function reprojection(
  from: Crs | undefined,
  to: Crs | undefined,
): Promise<Reprojection> {
  const way = from && to && (await transformation(from, to));
  if (!from || !to || !way?.moves) return { apply: (shapes) => shapes };
  return {
    way,
    apply(shapes) {
      const moved = transformGeometries(shapes, way, { from, to });
      if (moved.data.xy.every(Number.isFinite)) return moved;
      throw new FormatError(
        `some of the results have no place in ${to.name}; choose another system with --output-crs`,
      );
    },
  };
}
