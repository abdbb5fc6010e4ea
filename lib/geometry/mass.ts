import type { PointLike } from '../core/input/rows.js';
import { copy, dot, times } from './arithmetic.js';
import { matrixOf } from './matrix.js';
import type { MassProperties } from './shape.js';

/**
 * How a shape's points lie about its centroid. Their covariance is `isotropic` times the identity,
 * plus the outer product of each arm with itself.
 */
export interface Spread {
  readonly measure: number;
  readonly centroid: PointLike;
  readonly isotropic: number;
  readonly arms: readonly PointLike[];
  /** A unit vector along which the isotropic part has no extent, as in a disc. */
  readonly flatAlong?: PointLike;
}

export function massPropertiesOf(spread: Spread, density: number): MassProperties {
  const { measure, centroid, isotropic, arms, flatAlong } = spread;
  const mass = times(measure, density);
  const roundAxes = centroid.length - (flatAlong ? 1 : 0);
  const variance = arms.reduce((sum, arm) => sum + dot(arm, arm), isotropic * roundAxes);
  const flatPart = (row: number, column: number): number =>
    flatAlong ? isotropic * flatAlong[row] * flatAlong[column] : 0;
  const inertia = matrixOf(centroid.length, (row, column) =>
    times(
      mass,
      arms.reduce(
        (rest, arm) => rest - arm[row] * arm[column],
        (row === column ? variance - isotropic : 0) + flatPart(row, column),
      ),
    ),
  );
  return { mass, centerOfMass: copy(centroid), inertia, polarMoment: times(mass, variance) };
}

export function ballVolume(dimensions: number, radius: number): number {
  let volume = dimensions % 2 === 0 ? 1 : 2 * radius;
  for (let reached = dimensions; reached > 1; reached -= 2)
    volume *= (2 * Math.PI * radius * radius) / reached;
  return volume;
}
