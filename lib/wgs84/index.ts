import geographiclib from 'geographiclib-geodesic';
import type { Earth } from '../search/globe/earth.js';

/**
 * The ellipsoid of GPS, for the `earth` option of `GeoIndex`, `MutableGeoIndex` and `FeatureIndex`.
 * Order, radii and distances are then those of its geodesics, as in PostGIS geography.
 */
export const wgs84: Earth = Object.freeze({
  equatorialRadius: 6_378_137,
  flattening: 1 / 298.257223563,
  geodesic(fromLongitude: number, fromLatitude: number, longitude: number, latitude: number) {
    const { WGS84 } = geographiclib.Geodesic;
    const { s12, azi2 } = WGS84.Inverse(fromLatitude, fromLongitude, latitude, longitude);
    return { metres: s12 as number, arrival: azi2 as number };
  },
});
