import { warnOnce } from '../../core/backend/host.js';
import { type Layout, RING_WORDS } from './layout.js';

/** An edge from beyond this longitude to beyond its opposite is taken to mean the short way round. */
const FAR_EAST = 150;
/** Quantised data misses 180 by a little. */
const AT_THE_CUT = 179.999;

/** Whether the edge from vertex `at` of the closed ring `first` to `last` jumps the antimeridian. */
function jumps(vertices: Float64Array, at: number, first: number, last: number): boolean {
  const from = vertices[2 * at];
  const to = vertices[2 * at + 2];
  const nearer = Math.min(Math.abs(from), Math.abs(to));
  if (nearer < FAR_EAST || from * to > 0) return false;
  if (nearer < AT_THE_CUT) return true;
  // A band round the world has such an edge too, but runs along the cut at one end of it at least.
  const before = vertices[2 * (at === first ? last - 1 : at - 1)];
  const after = vertices[2 * (at + 1 === last ? first + 1 : at + 2)];
  return Math.abs(before) < AT_THE_CUT && Math.abs(after) < AT_THE_CUT;
}

/** Warns of rings in degrees that were not cut at the antimeridian, which a plane turns inside out. */
export function warnOfAntimeridian({ vertices, rings }: Layout, bounds: Float64Array): void {
  const [west, south, east, north] = bounds;
  const inDegrees = Math.max(-west, east) < 181 && Math.max(-south, north) < 91;
  if (!inDegrees || west > -FAR_EAST || east < FAR_EAST) return;
  for (let ring = 0, first = 0; ring < rings.length; first = rings[ring], ring += RING_WORDS) {
    for (let at = first, last = Math.min(rings[ring], vertices.length / 2) - 1; at < last; at++) {
      if (!jumps(vertices, at, first, last)) continue;
      return warnOnce(
        'ORTHANT_ANTIMERIDIAN',
        `Feature ${rings[ring + 2]} has an edge from x = ${vertices[2 * at]} to ${vertices[2 * at + 2]}, which seems to jump the antimeridian. ` +
          'A PolygonIndex is planar and draws it across the whole map, so answers at those latitudes may be wrong. ' +
          'Use a FeatureIndex, or cut the polygon at 180 degrees.',
      );
    }
  }
}
