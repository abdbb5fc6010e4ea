import { wrongType } from '../../core/base/errors.js';
import { EARTH_RADIUS } from './sphere.js';

/** @internal The shortest path between two positions. */
export interface Geodesic {
  readonly metres: number;
  /** Its bearing where it ends, in degrees clockwise from north. */
  readonly arrival: number;
}

/** An ellipsoid on which to measure: `wgs84`, from `orthant/wgs84`. */
export interface Earth {
  /** The radius of the equator, in metres. */
  readonly equatorialRadius: number;
  /** The share of that radius by which the poles are nearer to the centre. */
  readonly flattening: number;
  /** @internal */
  geodesic(
    fromLongitude: number,
    fromLatitude: number,
    longitude: number,
    latitude: number,
  ): Geodesic;
}

/** The option that chooses the shape of the Earth. */
export interface EarthOptions {
  /**
   * Measures on this ellipsoid instead of the sphere. It is not saved: give it to `fromBytes` again.
   */
  earth?: Earth;
}

export function checkEarth(earth: Earth | undefined): Earth | undefined {
  if (earth !== undefined && typeof earth?.geodesic !== 'function')
    throw wrongType('earth', "wgs84, imported from 'orthant/wgs84'", earth);
  return earth;
}

/** The square of the eccentricity. */
export function eccentricityOf({ flattening }: Pick<Earth, 'flattening'>): number {
  return flattening * (2 - flattening);
}

/**
 * Bounds on a distance along the ellipsoid, as multiples of that along the sphere. They are the
 * radii of curvature going north at the equator and at a pole, widened to cover rounding.
 */
export function scalesOf(earth: Earth): { least: number; greatest: number } {
  const scale = earth.equatorialRadius / EARTH_RADIUS;
  const rest = 1 - eccentricityOf(earth);
  return { least: scale * rest * (1 - 1e-6), greatest: (scale / Math.sqrt(rest)) * (1 + 1e-6) };
}
