// Arithmetic in 3-D that allocates nothing.

export const vector = (): Float64Array => new Float64Array(3);

export const dot = (p: Float64Array, q: Float64Array): number =>
  p[0] * q[0] + p[1] * q[1] + p[2] * q[2];

export function subtract(to: Float64Array, p: Float64Array, q: Float64Array): Float64Array {
  to[0] = p[0] - q[0];
  to[1] = p[1] - q[1];
  to[2] = p[2] - q[2];
  return to;
}

export function cross(to: Float64Array, p: Float64Array, q: Float64Array): Float64Array {
  to[0] = p[1] * q[2] - p[2] * q[1];
  to[1] = p[2] * q[0] - p[0] * q[2];
  to[2] = p[0] * q[1] - p[1] * q[0];
  return to;
}
