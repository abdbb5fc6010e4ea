// The distance between triangles by cases, which shares nothing with the kernels.
import { Point, Triangle, Vector } from 'orthant';

const { subtract } = Point;
const { cross, dot } = Vector;
const edgesOf = (corners) => corners.map((from, at) => [from, corners[(at + 1) % 3]]);

/** Between points within both edges; Infinity where the ends are nearer. */
function betweenEdges([p, q], [r, s]) {
  const [u, v, w] = [subtract(q, p), subtract(s, r), subtract(r, p)];
  const normal = cross(u, v);
  const area = dot(normal, normal);
  if (!(area > 1e-18 * dot(u, u) * dot(v, v))) return Infinity;
  const shares = [v, u].map((edge) => dot(cross(w, edge), normal) / area);
  return shares.every((share) => share >= 0 && share <= 1)
    ? Math.abs(dot(w, normal)) / Math.sqrt(area)
    : Infinity;
}

function pierces([p, q], corners) {
  const [a, b, c] = corners;
  const normal = cross(subtract(b, a), subtract(c, a));
  const sides = edgesOf(corners).map(([from, to]) =>
    dot(subtract(q, p), cross(subtract(from, p), subtract(to, p))),
  );
  return (
    dot(normal, subtract(p, a)) * dot(normal, subtract(q, a)) < 0 &&
    (sides.every((side) => side > 0) || sides.every((side) => side < 0))
  );
}

function fromCorners(one, other) {
  if (edgesOf(one).some((edge) => pierces(edge, other))) return 0;
  const triangle = new Triangle(...other);
  return Math.min(...one.map((corner) => triangle.distanceToPoint(corner)));
}

export function triangleDistance(one, other) {
  const across = edgesOf(one).flatMap((a) => edgesOf(other).map((b) => betweenEdges(a, b)));
  return Math.min(fromCorners(one, other), fromCorners(other, one), ...across);
}

export function placedTriangles({ positions, indices }, pose) {
  const placed = positions.map((position) => pose.transformPoint(position));
  return indices.map((face) => face.map((vertex) => placed[vertex]));
}

/** The least distance between two lists of triangles. */
export function soupDistance(ours, theirs) {
  const ballOf = (corners) => new Triangle(...corners).boundingSphere();
  const balls = theirs.map(ballOf);
  const pairs = ours.flatMap((one) => {
    const { center, radius } = ballOf(one);
    return theirs.map((other, at) => ({
      one,
      other,
      floor: Point.distance(center, balls[at].center) - radius - balls[at].radius,
    }));
  });
  let least = Infinity;
  for (const { one, other, floor } of pairs.sort((a, b) => a.floor - b.floor))
    if (least > 0 && floor < least) least = Math.min(least, triangleDistance(one, other));
  return least;
}
