// The winding number of a point is the solid angle of the triangles over 4π (Jacobson, Kavan and
// Sorkine-Hornung, "Robust Inside-Outside Segmentation using Generalized Winding Numbers", 2013).
// Walls that hang from the open edges straight down to infinity would close the mesh. So the number
// is the signed count of the triangles straight above the point, less the solid angle of the walls,
// which is an integral along the open edges. Twin of native/indexes/mesh/winding.hpp.

import { CENTER, FROM, RADIUS, RECORD, SPREAD, SUM, TO, WEIGHT } from '../boundary.js';
import type { Mesh } from '../layout.js';
import { countCrossings, sideOfEdge } from './crossings.js';

const { abs, max, sqrt, PI } = Math;

/** A half, and a margin that keeps a point in the plane of a hole outside, whatever was rounded. */
const THRESHOLD = 0.5 + 2 ** -30;
/** At a distance d from the ray, the integrand has a slope of at most this over d². */
const STEEPEST = 2.125 / (4 * PI);
/** The error allowed to each group of edges, pass by pass. */
const TOLERANCES = [2 ** -6, 2 ** -10, 2 ** -15, 0];

/** `Math.atan2` for y of 0 or more, in steps that round alike everywhere. */
function angleOf(y: number, x: number): number {
  if (y === 0) return x < 0 ? PI : 0;
  const isSteep = y > abs(x);
  let tangent = isSteep ? abs(x) / y : y / abs(x);
  for (let halving = 0; halving < 2; halving++) tangent /= 1 + sqrt(1 + tangent * tangent);
  let series = 0;
  for (let odd = 19; odd > 0; odd -= 2) series = 1 / odd - tangent * tangent * series;
  const acute = isSteep ? PI / 2 - 4 * tangent * series : 4 * tangent * series;
  return x < 0 ? PI - acute : acute;
}

/** Writes x, y and `length - z` of the offset of a vertex from the query, at a moderate scale. */
function sight(boundary: Float64Array, at: number, query: Float64Array, to: Float64Array): void {
  let x = boundary[at] - query[0];
  const y = boundary[at + 1] - query[1];
  const z = boundary[at + 2] - query[2];
  // A vertex on the ray is seen from where `sideOfEdge` nudges the query.
  const isOnRay = x === 0 && y === 0 && z >= 0;
  if (isOnRay) x = -1;
  const scale = max(abs(x), abs(y), -z);
  to[0] = x / scale;
  to[1] = y / scale;
  const height = z / scale;
  const across = to[0] * to[0] + to[1] * to[1];
  const length = sqrt(across + height * height);
  to[2] = isOnRay ? 0 : z > 0 ? across / (length + height) : length - height;
}

const [a, b] = [new Float64Array(3), new Float64Array(3)];

/** Half the solid angle of the wall under an edge (Van Oosterom and Strackee, 1983). */
function angleOfEdge(boundary: Float64Array, at: number, query: Float64Array): number {
  const [from, to] = [at + FROM, at + TO];
  sight(boundary, from, query, a);
  sight(boundary, to, query, b);
  // The angle jumps where the count of crossings does, so both take their side from one exact test.
  const side = sideOfEdge(
    boundary[from],
    boundary[from + 1],
    boundary[to],
    boundary[to + 1],
    query,
  );
  const angle = angleOf(abs(a[0] * b[1] - a[1] * b[0]), a[0] * b[0] + a[1] * b[1] + a[2] * b[2]);
  return side * boundary[at + WEIGHT] * angle;
}

/**
 * Whether the winding number of a query that is not on the surface is beyond ±1/2. Far groups of
 * edges are summed at once with a bound on the error, and opened only while that leaves a doubt.
 */
export function windsAround(
  mesh: Mesh,
  copies: Uint32Array | undefined,
  boundary: Float64Array,
  query: Float64Array,
): boolean {
  const crossings = countCrossings(mesh, copies, query);
  for (let pass = 0; ; pass++) {
    const tolerance = TOLERANCES[pass];
    let angle = 0;
    let error = 0;
    for (let at = 0; at < boundary.length; at += RECORD) {
      if (boundary[at] === 1) {
        angle += angleOfEdge(boundary, at, query);
        continue;
      }
      const x = boundary[at + CENTER] - query[0];
      const y = boundary[at + CENTER + 1] - query[1];
      const z = boundary[at + CENTER + 2] - query[2];
      const across = x * x + y * y;
      const gap = sqrt(z > 0 ? across : across + z * z) - boundary[at + RADIUS];
      const doubt = STEEPEST * boundary[at + SPREAD];
      if (!(gap > 1e-140 && doubt < tolerance * gap * gap)) continue;
      const length = sqrt(across + z * z);
      const drop = z > 0 ? across / (length + z) : length - z;
      const turning = (x / length) * boundary[at + SUM + 1] - (y / length) * boundary[at + SUM];
      angle += turning / (2 * drop);
      error += doubt / (gap * gap);
      at += RECORD * (boundary[at] - 1);
    }
    const excess = abs(crossings - angle / (2 * PI)) - THRESHOLD;
    if (abs(excess) > error || tolerance === 0) return excess > 0;
  }
}
