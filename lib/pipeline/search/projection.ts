// What a projection does to edges and to areas.
import { GeometryArray } from '../../geometry/array/index.js';
import type { Transformation } from '../../io/crs/index.js';
import { Growable } from '../../io/growable.js';
import { type Earth, eccentricityOf } from '../../search/globe/earth.js';
import { EARTH_RADIUS } from '../../search/globe/sphere.js';

const RADIANS = Math.PI / 180;
/** A piece of an edge of this many degrees bends by a few centimetres when it is projected. */
const LONGEST_PIECE = 0.01;

/** The shapes with their edges cut into pieces, so that they keep their course in another system. */
export function densified({ data }: GeometryArray): GeometryArray {
  const { pathOffsets, xy } = data;
  const vertices = new Growable(Float64Array);
  const offsets = new Uint32Array(pathOffsets.length);
  for (let path = 1; path < pathOffsets.length; path++) {
    for (let at = 2 * pathOffsets[path - 1]; at < 2 * pathOffsets[path]; at += 2) {
      const isLast = at + 2 === 2 * pathOffsets[path];
      const dx = isLast ? 0 : xy[at + 2] - xy[at];
      const dy = isLast ? 0 : xy[at + 3] - xy[at + 1];
      const pieces = Math.ceil(Math.hypot(dx, dy) / LONGEST_PIECE) || 1;
      for (let piece = 0; piece < pieces; piece++) {
        vertices.push(xy[at] + (dx * piece) / pieces);
        vertices.push(xy[at + 1] + (dy * piece) / pieces);
      }
    }
    offsets[path] = vertices.length / 2;
  }
  const flat = { z: undefined, m: undefined };
  return new GeometryArray({ ...data, ...flat, pathOffsets: offsets, xy: vertices.take() });
}

/** For each position of a plane, the square metres of the earth that a square unit there stands for. */
export function areaScales(
  xy: Float64Array,
  toDegrees: Transformation,
  earth: Earth | undefined,
): Float64Array {
  // Each position, then one a unit east of it, then one a unit north.
  const corners = new Float64Array(3 * xy.length).map(
    (_, at) => xy[2 * Math.floor(at / 6) + (at % 2)] + Number(at % 6 === 2 || at % 6 === 5),
  );
  toDegrees.apply(corners, 2);
  const radius = earth?.equatorialRadius ?? EARTH_RADIUS;
  const eccentricity = earth ? eccentricityOf(earth) : 0;
  return new Float64Array(xy.length / 2).map((_, place) => {
    const [lon, lat, eastLon, eastLat, northLon, northLat] = corners.subarray(
      6 * place,
      6 * place + 6,
    );
    const turn = (to: number): number => to - lon - 360 * Math.round((to - lon) / 360);
    const squareDegrees = Math.abs(
      turn(eastLon) * (northLat - lat) - turn(northLon) * (eastLat - lat),
    );
    const curvature = (1 - eccentricity) / (1 - eccentricity * Math.sin(lat * RADIANS) ** 2) ** 2;
    return squareDegrees * (radius * RADIANS) ** 2 * curvature * Math.cos(lat * RADIANS);
  });
}
