import { lerp, majorAxis, subtract } from '../../geometry/arithmetic.js';
import type { Point } from '../../geometry/index.js';
import type { Polygon, Solid } from './solids.js';

/** Far more than rounding can move a point, as a share of its coordinates. */
export const ROUNDING_SHARE = 1e-12;

/** The part of a polygon on one side (-1 or 1) of a plane (Sutherland and Hodgman, 1974). */
function clip(polygon: Polygon, axis: number, level: number, side: number): Polygon {
  if (polygon.every((corner) => side * (corner[axis] - level) >= 0)) return polygon;
  const kept: Point[] = [];
  polygon.forEach((from, at) => {
    const to = polygon[(at + 1) % polygon.length];
    const [start, end] = [side * (from[axis] - level), side * (to[axis] - level)];
    if (start >= 0) kept.push(from);
    if (Math.sign(start) * Math.sign(end) < 0)
      kept.push(lerp(from, to, start / (start - end)).with(axis, level));
  });
  return kept;
}

/**
 * The part of a solid that is inside a box. An extreme point of it is either a corner of a face
 * that was clipped to the box, or a corner of the box. So any sphere that holds those holds it all.
 */
export class Piece {
  /** Points whose convex hull holds the piece. */
  readonly vertices: Point[];
  private readonly min = [Infinity, Infinity, Infinity];
  private readonly max = [-Infinity, -Infinity, -Infinity];

  private constructor(
    private readonly solid: Solid,
    private readonly faces: readonly Polygon[],
    innerCorners: readonly Point[],
  ) {
    const vertices = new Set(innerCorners);
    for (const face of faces) for (const corner of face) vertices.add(corner);
    this.vertices = [...vertices];
    for (const vertex of vertices) {
      for (let axis = 0; axis < 3; axis++) {
        this.min[axis] = Math.min(this.min[axis], vertex[axis]);
        this.max[axis] = Math.max(this.max[axis], vertex[axis]);
      }
    }
  }

  static whole(solid: Solid): Piece {
    return new Piece(solid, solid.faces, []);
  }

  /** The longest side of its box. */
  get size(): number {
    return Math.max(...subtract(this.max, this.min));
  }

  /** The greatest magnitude of its coordinates. */
  get reach(): number {
    return Math.max(...this.max, ...this.min.map(Math.abs));
  }

  /** Its halves across the longest side, without any that is empty. */
  split(): Piece[] {
    const { solid, min, max } = this;
    const axis = majorAxis(subtract(max, min));
    const level = (min[axis] + max[axis]) / 2;
    const slack = solid.excess + ROUNDING_SHARE * this.reach;
    const [below, between, above] = [min[axis], level, max[axis]].map((height) =>
      [0, 1, 2, 3]
        .map((bits) => {
          const corner = [0, 0, 0].with(axis, height);
          for (let bit = 0, other = (axis + 1) % 3; bit < 2; bit++, other = (other + 1) % 3)
            corner[other] = ((bits >> bit) & 1 ? max : min)[other];
          return corner;
        })
        .filter((corner) => solid.signedDistance(corner) <= slack),
    );
    return [-1, 1]
      .map((side) => {
        const faces = this.faces.map((face) => clip(face, axis, level, side));
        return new Piece(
          solid,
          faces.filter(({ length }) => length > 0),
          between.concat(side < 0 ? below : above),
        );
      })
      .filter(({ vertices }) => vertices.length > 0);
  }
}

/** Cuts solids into `count` pieces or somewhat more, of about one size. */
export function cutUp(solids: readonly Solid[], count: number): Piece[] {
  let pieces = solids.map((solid) => Piece.whole(solid));
  while (pieces.length < count) {
    const largest = pieces.reduce((most, { size }) => Math.max(most, size), 0);
    const isLarge = ({ size, reach }: Piece): boolean =>
      size > Math.max(0.75 * largest, ROUNDING_SHARE * reach);
    if (!pieces.some(isLarge)) break;
    pieces = pieces.flatMap((piece) => (isLarge(piece) ? piece.split() : piece));
  }
  return pieces;
}
