import type { PointLike } from '../core/input/rows.js';
import * as math from './arithmetic.js';
import { type Crossing, interior, type Nearest } from './convex-shape.js';
import { FeatureId } from './feature-id.js';
import { orientation } from './orientation.js';
import { nearestOnSegment, segmentCrossings } from './segment-queries.js';
import { depthOfCrossing, liesOnTriangle } from './triangle-predicates.js';

export type Vertices = readonly [PointLike, PointLike, PointLike];

const EDGES = [0, 1, 2];
const next = (vertex: number): number => (vertex + 1) % 3;

/** A feature of one edge, taken as a segment, as a feature of the triangle. */
function featureOfEdge(edge: number, feature: FeatureId): FeatureId {
  return feature.kind === 'vertex'
    ? FeatureId.vertex((edge + feature.index) % 3)
    : FeatureId.edge(edge);
}

/** A normal of a 3-D triangle, of a moderate length; zero if it is degenerate. */
export function scaledNormal([a, b, c]: Vertices): number[] {
  return math.cross(math.moderate(math.subtract(b, a)), math.moderate(math.subtract(c, a)));
}

/** The triangle in coordinates of its own plane: a at the origin, and b on the first axis. */
export function planeOf([a, b, c]: Vertices):
  { along: number[]; up: number[]; base: number; lean: number; height: number } | undefined {
  const toApex = math.subtract(c, a);
  const along = math.unit(math.subtract(b, a));
  const up = along && math.unit(math.reject(toApex, along));
  if (!along || !up) return undefined;
  const [base, lean, height] = [math.distance(a, b), math.dot(toApex, along), math.dot(toApex, up)];
  return height > Number.EPSILON * Math.abs(lean) ? { along, up, base, lean, height } : undefined;
}

/** The point of the triangle's plane that is nearest to `point`, with its barycentric weights. */
function footOf(
  vertices: Vertices,
  point: PointLike,
): { foot: number[]; weights: number[] } | undefined {
  const plane = planeOf(vertices);
  if (plane === undefined) return undefined;
  const offset = math.subtract(point, vertices[0]);
  const [x, y] = [math.dot(offset, plane.along), math.dot(offset, plane.up)];
  const third = y / plane.height;
  const second = (x - third * plane.lean) / plane.base;
  return {
    foot: math.addScaled(math.addScaled(vertices[0], plane.along, x), plane.up, y),
    weights: [1 - second - third, second, third],
  };
}

/** Judged from the foot, since far above the plane all edges round to the same distance. */
function nearestOnEdges(vertices: Vertices, point: PointLike, foot: PointLike): Nearest {
  const on = (edge: number, query: PointLike): Nearest =>
    nearestOnSegment(vertices[edge], vertices[next(edge)], query);
  const fromPoint = EDGES.map((edge) => on(edge, point));
  const gaps = EDGES.map((edge) =>
    fromPoint[edge].isInside ? -1 : math.squaredDistance(fromPoint[edge].point, foot),
  );
  const edge = gaps.indexOf(Math.min(...gaps));
  const nearest = fromPoint[edge];
  const location = [0, 0, 0];
  [location[edge], location[next(edge)]] = nearest.location;
  return { ...nearest, feature: featureOfEdge(edge, nearest.feature), location };
}

export function nearestOnTriangle(vertices: Vertices, point: PointLike, solid: boolean): Nearest {
  const { foot = point, weights } = footOf(vertices, point) ?? {};
  const onEdge = nearestOnEdges(vertices, point, foot);
  if (onEdge.isInside) return onEdge;
  if (point.length === 2) {
    const turns = EDGES.map((edge) => {
      const [from, to] = [vertices[edge], vertices[next(edge)]];
      return orientation(from[0], from[1], to[0], to[1], point[0], point[1]);
    });
    if (Math.abs(turns[0] + turns[1] + turns[2]) < 3) return onEdge;
    return solid ? interior(point, weights ?? onEdge.location) : { ...onEdge, isInside: true };
  }
  const isOn = point.length === 3 && liesOnTriangle(vertices.flatMap(math.copy), point);
  if (!weights?.every((weight) => weight > 0))
    return isOn
      ? { ...onEdge, point: math.copy(point), squaredDistance: 0, isInside: true }
      : onEdge;
  const isBehind =
    point.length === 3 &&
    !isOn &&
    math.dot(math.subtract(point, vertices[0]), scaledNormal(vertices)) < 0;
  const nearest = math.copy(isOn ? point : foot);
  const squaredDistance = math.squaredDistance(point, nearest);
  return {
    point: nearest,
    squaredDistance,
    isInside: squaredDistance === 0,
    feature: FeatureId.face(isBehind ? 1 : 0),
    location: weights,
  };
}

/** Where a line meets the edges of a 2-D triangle. */
export function edgeCrossings(
  vertices: Vertices,
  origin: PointLike,
  direction: PointLike,
): Crossing[] {
  return EDGES.flatMap((edge) =>
    segmentCrossings(vertices[edge], vertices[next(edge)], origin, direction).map((crossing) => ({
      ...crossing,
      feature: featureOfEdge(edge, crossing.feature),
    })),
  );
}

/** Where a line meets a 3-D triangle, from either side. A line in its plane does not. */
export function faceCrossings(
  vertices: Vertices,
  origin: PointLike,
  direction: PointLike,
): Crossing[] {
  const major = math.majorAxis(direction);
  const time =
    depthOfCrossing(vertices.flatMap(math.copy), origin, direction, major) / direction[major];
  if (Number.isNaN(time)) return [];
  const normal = scaledNormal(vertices);
  return [{ time, normal, feature: FeatureId.face(math.dot(normal, direction) > 0 ? 1 : 0) }];
}
