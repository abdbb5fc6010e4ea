// Triangles in whole numbers of any size: the oracle for tests that must not round.

/** Numbers of moderate size, as whole multiples of 2^-200. */
export const whole = (numbers) => numbers.map((value) => BigInt(value * 2 ** 200));
export const minus = (a, b) => a.map((value, axis) => value - b[axis]);
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [1, 2, 0].map((i) => a[i] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i]);
const seenFrom = (corners, point) => corners.map((corner) => minus(whole(corner), whole(point)));
const spokes = ([a, b, c]) => [cross(b, c), cross(c, a), cross(a, b)];

/** When a line crosses a triangle; NaN if it passes by, or sees no area. */
export function crossingTime(corners, { origin, direction }) {
  const seen = seenFrom(corners, origin);
  const sides = spokes(seen).map((normal) => dot(normal, whole(direction)));
  if (sides.some((side) => side < 0) === sides.some((side) => side > 0)) return NaN;
  return Number(dot(seen[0], spokes(seen)[0])) / Number(sides[0] + sides[1] + sides[2]) + 0;
}

/** The point is in the hull of the corners if it is on an edge, or all three turns agree. */
export function isOnTriangle(corners, point) {
  const seen = seenFrom(corners, point);
  const normals = spokes(seen);
  const isOnEdge = (normal, at) =>
    dot(normal, normal) === 0n && dot(seen[(at + 1) % 3], seen[(at + 2) % 3]) <= 0n;
  const agrees = (normal, at) => dot(normal, normals[(at + 1) % 3]) > 0n;
  return normals.some(isOnEdge) || (dot(seen[0], normals[0]) === 0n && normals.every(agrees));
}
