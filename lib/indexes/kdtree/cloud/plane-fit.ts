import { type Coordinates, isFloat32 } from '../../../core/base/arrays.js';
import type { TakeNeighborhood } from './neighborhood.js';

/** Jacobi's method converges quadratically, and three axes need no more. */
const SWEEPS = 5;
/** An entry below this counts as 0, so that no product becomes subnormal, which is slow. */
const NEGLIGIBLE = 1e-30;
/** A share of the variance below this may be no more than the rounding of the covariance. */
const FLAT = 1e-13;

/** The covariance, scaled to a trace of 1: for each axis its variance, and the entry between the other two. */
const diagonal = new Float64Array(3);
const across = new Float64Array(3);
/** The eigenvectors, one after another. */
const vectors = new Float64Array(9);

function turn(values: Float64Array, x: number, y: number, cosine: number, sine: number): void {
  const first = values[x];
  values[x] = cosine * first - sine * values[y];
  values[y] = sine * first + cosine * values[y];
}

/** One Jacobi rotation, about axis `r`. */
function rotate(r: number): void {
  const p = (r + 1) % 3;
  const q = (r + 2) % 3;
  const off = Math.abs(across[r]) < NEGLIGIBLE ? 0 : across[r];
  across[r] = 0;
  if (off === 0) return;
  const gap = diagonal[q] - diagonal[p];
  const twice = off + off;
  const run = Math.abs(gap) + Math.sqrt(gap * gap + twice * twice);
  const tangent = (gap < 0 ? -twice : twice) / run;
  const cosine = 1 / Math.sqrt(1 + tangent * tangent);
  const sine = tangent * cosine;
  diagonal[p] -= tangent * off;
  diagonal[q] += tangent * off;
  turn(across, q, p, cosine, sine);
  for (let axis = 0; axis < 3; axis++) turn(vectors, 3 * p + axis, 3 * q + axis, cosine, sine);
}

/** Turns the sums in `diagonal` and `across` into the covariance, and gives its trace. */
function center(sums: Float64Array, count: number): number {
  const share = 1 / Math.max(count, 1);
  for (let axis = 0; axis < 3; axis++) sums[axis] *= share;
  for (let axis = 0; axis < 3; axis++) {
    diagonal[axis] = diagonal[axis] * share - sums[axis] * sums[axis];
    across[axis] = across[axis] * share - sums[(axis + 1) % 3] * sums[(axis + 2) % 3];
  }
  const trace = diagonal[0] + diagonal[1] + diagonal[2];
  const scale = trace > 1e-300 ? 1 / trace : 0;
  for (let axis = 0; axis < 3; axis++) {
    diagonal[axis] *= scale;
    across[axis] *= scale;
  }
  return trace;
}

/**
 * Writes the normal of each neighbourhood: the direction in which it varies least. It is the twin of
 * native/indexes/kdtree/cloud/plane_fit.hpp, step for step, and alone knows `periods`.
 *
 * Sums are taken about the point itself, so that an offset such as that of UTM costs no digits.
 * Points span no plane if they stray from a line by no more than their own rounding could explain.
 */
export function planeFitter(
  points: Coordinates,
  viewpoint: Float64Array,
  normals: Float64Array,
  periods?: readonly number[],
): TakeNeighborhood {
  const rounding = isFloat32(points) ? 2 ** -24 : 2 ** -53;
  const sums = new Float64Array(3);
  const offset = new Float64Array(3);
  return (id, ids, _distances, start, end) => {
    const own = 3 * id;
    for (let axis = 0; axis < 3; axis++) sums[axis] = diagonal[axis] = across[axis] = 0;
    for (let at = start; at < end; at++) {
      for (let axis = 0; axis < 3; axis++) {
        let step = points[3 * ids[at] + axis] - points[own + axis];
        if (periods?.[axis]) step -= Math.round(step / periods[axis]) * periods[axis];
        sums[axis] += offset[axis] = step;
        diagonal[axis] += step * step;
      }
      across[0] += offset[1] * offset[2];
      across[1] += offset[2] * offset[0];
      across[2] += offset[0] * offset[1];
    }
    const trace = center(sums, end - start);
    for (let at = 0; at < 9; at++) vectors[at] = +(at % 4 === 0);
    for (let step = 0; step < 3 * SWEEPS; step++) rotate(step % 3);

    let least = +(diagonal[1] < diagonal[0]);
    if (diagonal[2] < diagonal[least]) least = 2;
    const [next, last] = [(least + 1) % 3, (least + 2) % 3];
    const middle = diagonal[last] < diagonal[next] ? last : next;
    let noise = 0;
    let facing = 0;
    for (let axis = 0; axis < 3; axis++) {
      noise += Math.abs(vectors[3 * middle + axis] * points[own + axis]);
      facing += vectors[3 * least + axis] * (viewpoint[axis] - points[own + axis]);
    }
    noise *= rounding;
    const spansPlane = diagonal[middle] > FLAT && diagonal[middle] * trace > noise * noise;
    const sign = !spansPlane ? 0 : facing < 0 ? -1 : 1;
    // Adding 0 turns -0 into 0.
    for (let axis = 0; axis < 3; axis++) normals[own + axis] = sign * vectors[3 * least + axis] + 0;
  };
}
