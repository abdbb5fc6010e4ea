import { wrongType } from '../../core/base/errors.js';
import { FLATTENING, RADIUS } from './geodesic.js';

/** An ellipsoid on which to measure: `wgs84`, from `orthant/wgs84`. */
export interface Earth {
  /** The radius of the equator, in metres. */
  readonly equatorialRadius: number;
  /** The share of that radius by which the poles are nearer to the centre. */
  readonly flattening: number;
}

/** The option that chooses the shape of the Earth. */
export interface EarthOptions {
  /**
   * Measures on this ellipsoid instead of the sphere. Saved bytes record only that it was given: pass
   * it to `fromBytes` again, which otherwise warns.
   */
  earth?: Earth;
}

export function checkEarth(earth: Earth | undefined): Earth | undefined {
  if (
    earth !== undefined &&
    (earth?.equatorialRadius !== RADIUS || earth.flattening !== FLATTENING)
  )
    throw wrongType('earth', "wgs84, imported from 'orthant/wgs84'", earth);
  return earth;
}

/** The square of the eccentricity. */
export function eccentricityOf({ flattening }: Pick<Earth, 'flattening'>): number {
  return flattening * (2 - flattening);
}
