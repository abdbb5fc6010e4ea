// Esri's polygons are a bare list of rings: shells run clockwise, and holes the other way.
import type { Geometry } from '../geojson-types.js';

type Ring = number[][];

interface Measured {
  ring: Ring;
  /** Twice the area; positive if anticlockwise. */
  area: number;
  box: number[];
}

function measure(ring: Ring): Measured {
  const [x0, y0] = ring[0];
  const box = [x0, y0, x0, y0];
  let area = 0;
  for (let at = 1; at < ring.length; at++) {
    const [x, y] = ring[at];
    area += (ring[at - 1][0] - x0) * (y - y0) - (x - x0) * (ring[at - 1][1] - y0);
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return { ring, area, box };
}

function encloses(ring: Ring, x: number, y: number): boolean {
  let inside = false;
  for (let at = 0, before = ring.length - 1; at < ring.length; before = at++) {
    const [a, b] = [ring[before], ring[at]];
    if (a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) / (b[1] - a[1])) * (b[0] - a[0]))
      inside = !inside;
  }
  return inside;
}

/** By the middles of three edges, since a hole may touch its shell at a corner. */
function surrounds(shell: Measured, { ring, box }: Measured): boolean {
  if (
    box[0] < shell.box[0] ||
    box[1] < shell.box[1] ||
    box[2] > shell.box[2] ||
    box[3] > shell.box[3]
  )
    return false;
  const votes = [0, 1, 2].filter((third) => {
    const at = Math.floor((third * (ring.length - 1)) / 3);
    const [a, b] = [ring[at], ring[(at + 1) % ring.length]];
    return encloses(shell.ring, (a[0] + b[0]) / 2, (a[1] + b[1]) / 2);
  });
  return votes.length >= 2;
}

/** Gives each hole to the smallest shell around it. One that has none is a shell itself. */
export function polygonOfRings(rings: Ring[]): Geometry {
  if (rings.length === 1) return { type: 'Polygon', coordinates: rings };
  const measured = rings.filter((ring) => ring.length > 0).map(measure);
  const bySize = measured.toSorted((a, b) => Math.abs(a.area) - Math.abs(b.area));
  // The largest ring is a shell, whichever way its writer winds them.
  const winding = Math.sign(bySize.at(-1)?.area ?? 0);
  const shells = bySize.filter(({ area }) => Math.sign(area) === winding);
  const polygons = new Map(measured.map((each) => [each, [each.ring]]));
  for (const hole of measured) {
    const shell = Math.sign(hole.area) !== winding && shells.find((each) => surrounds(each, hole));
    if (!shell) continue;
    polygons.get(shell)?.push(hole.ring);
    polygons.delete(hole);
  }
  const coordinates = [...polygons.values()];
  return coordinates.length === 1
    ? { type: 'Polygon', coordinates: coordinates[0] }
    : { type: 'MultiPolygon', coordinates };
}

export function lineOfParts(parts: number[][][]): Geometry {
  return parts.length === 1
    ? { type: 'LineString', coordinates: parts[0] }
    : { type: 'MultiLineString', coordinates: parts };
}
