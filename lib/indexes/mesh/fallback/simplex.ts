import { cross, dot, subtract, vector } from './vectors.js';

const edges = [vector(), vector(), vector()];
const [lengths, normal, across, offered, shares] = Array.from({ length: 5 }, vector);

/**
 * Up to four points of the difference of two shapes; the twin is in native/indexes/mesh/convex.hpp.
 * Every face that has the newest point is tried, which no sliver can mislead as it can a choice by signs.
 */
export class Simplex {
  count = 0;
  /** The point of it that is nearest to the origin, and the square of its length. */
  readonly nearest = vector();
  squared = Infinity;

  private readonly points = Array.from({ length: 4 }, vector);
  /** For each point, that of the first shape which it comes from. */
  private readonly sources = Array.from({ length: 4 }, vector);
  /** Of each point but the last, in `nearest`. */
  private readonly weights = vector();
  /** The best face so far, while a point is added. */
  private readonly face = { nearest: vector(), squared: 0, weights: vector() };

  clear(): void {
    this.count = 0;
    this.squared = Infinity;
  }

  /** Adds a point, and keeps only the face that is then nearest. False if that is no nearer. */
  add(w: Float64Array, source: Float64Array, mayEnclose: boolean): boolean {
    const { face, count, points } = this;
    face.squared = Infinity;
    this.offer(w, 0, 0, 0, 0);
    for (let i = 0; i < count; i++) {
      lengths[i] = dot(subtract(edges[i], points[i], w), edges[i]);
      this.tryEdge(w, i);
      for (let j = 0; j < i; j++) this.tryTriangle(w, i, j);
    }
    if (count === 3 && mayEnclose) this.tryTetrahedron(w);
    if (!(face.squared < this.squared)) return false;
    this.keep(w, source);
    return true;
  }

  /** A coordinate of the point of the first shape that `nearest` comes from. */
  source(axis: number): number {
    const { count, sources, weights } = this;
    const last = sources[count - 1][axis];
    let value = last;
    for (let i = 0; i < count - 1; i++) value += (sources[i][axis] - last) * weights[i];
    return value;
  }

  private offer(point: Float64Array, i: number, weight: number, j: number, other: number): void {
    const { face } = this;
    const squared = dot(point, point);
    if (!(squared < face.squared)) return;
    face.squared = squared;
    for (let axis = 0; axis < 3; axis++) {
      face.nearest[axis] = point[axis];
      face.weights[axis] = axis === i ? weight : axis === j ? other : 0;
    }
  }

  private tryEdge(w: Float64Array, i: number): void {
    const along = -dot(w, edges[i]);
    if (!(along > 0 && along < lengths[i])) return;
    const share = along / lengths[i];
    for (let axis = 0; axis < 3; axis++) offered[axis] = w[axis] + edges[i][axis] * share;
    this.offer(offered, i, share, i, share);
  }

  private tryTriangle(w: Float64Array, i: number, j: number): void {
    const area = dot(cross(normal, edges[j], edges[i]), normal);
    cross(across, normal, w);
    const first = -dot(across, edges[i]);
    const second = dot(across, edges[j]);
    if (!(first > 0 && second > 0 && first + second < area)) return;
    if (!(area > 2 ** -60 * lengths[i] * lengths[j])) return;
    // Along the normal, so that the direction stays true however short the distance is.
    const height = dot(normal, w) / area;
    for (let axis = 0; axis < 3; axis++) offered[axis] = normal[axis] * height;
    this.offer(offered, j, first / area, i, second / area);
  }

  private tryTetrahedron(w: Float64Array): void {
    const { face } = this;
    const volume = dot(edges[0], cross(normal, edges[1], edges[2]));
    for (let i = 0; i < 3; i++)
      shares[i] = -dot(w, cross(normal, edges[(i + 1) % 3], edges[(i + 2) % 3])) / volume;
    if (!(shares[0] >= 0 && shares[1] >= 0 && shares[2] >= 0)) return;
    if (!(shares[0] + shares[1] + shares[2] <= 1 && face.squared > 0)) return;
    if (!(volume * volume > 2 ** -90 * lengths[0] * lengths[1] * lengths[2])) return;
    face.squared = 0;
    face.nearest.fill(0);
    face.weights.set(shares);
  }

  private keep(w: Float64Array, source: Float64Array): void {
    const { face, points, sources, weights } = this;
    let kept = 0;
    for (let i = 0; i < this.count; i++) {
      if (!(face.weights[i] > 0)) continue;
      for (let axis = 0; axis < 3; axis++) {
        points[kept][axis] = points[i][axis];
        sources[kept][axis] = sources[i][axis];
      }
      weights[kept++] = face.weights[i];
    }
    for (let axis = 0; axis < 3; axis++) {
      points[kept][axis] = w[axis];
      sources[kept][axis] = source[axis];
      this.nearest[axis] = face.nearest[axis];
    }
    this.count = kept + 1;
    this.squared = face.squared;
  }
}
