import type { Earth } from '../search/globe/earth.js';
import { FLATTENING, RADIUS } from '../search/globe/geodesic.js';

/**
 * The ellipsoid of GPS, for the `earth` option of `GeoIndex`, `MutableGeoIndex` and `FeatureIndex`.
 * Order, radii and distances are then those of its geodesics, as in PostGIS geography.
 */
export const wgs84: Earth = Object.freeze({ equatorialRadius: RADIUS, flattening: FLATTENING });
