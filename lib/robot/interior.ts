// What a mesh encloses. A sheet or a bin encloses nothing, though a winding number would fill it.

import type { Floats } from '../core/base/arrays.js';
import { add, cross, norm, squaredDistance, subtract } from '../geometry/arithmetic.js';
import { KdTree } from '../indexes/kdtree/index.js';
import { MeshBvh } from '../indexes/mesh/index.js';

/** A piece of a mesh is closed if its holes and seams have at most this share of its area. */
const SMALL_HOLES = 0.01;

export interface Interior {
  /** The closed pieces, with their small holes capped. It may be the mesh itself. */
  readonly mesh: MeshBvh;
  /** Whether neighbouring triangles face the same way, so that crossings can be counted by sign. */
  readonly isOriented: boolean;
}

/** Sets of numbers that can be joined, each known by one of its members. */
class Sets {
  private readonly parents: Uint32Array;

  constructor(count: number) {
    this.parents = Uint32Array.from({ length: count }, (_, item) => item);
  }

  find(item: number): number {
    const { parents } = this;
    while (parents[item] !== item) item = parents[item] = parents[parents[item]];
    return item;
  }

  join(a: number, b: number): void {
    this.parents[this.find(a)] = this.find(b);
  }
}

/** An edge that triangles run more often one way than the other, and by how many times. */
type Edge = [from: number, to: number, excess: number];

function unmatchedEdges(vertices: Uint32Array): Edge[] {
  const { length } = vertices;
  // Sorting brings the runs of each edge together; the lowest bit has the direction.
  const runs = Float64Array.from(vertices, (from, at) => {
    const to = vertices[at % 3 === 2 ? at - 2 : at + 1];
    return from < to ? 2 * (from * length + to) + 1 : 2 * (to * length + from);
  }).sort();
  const edges: Edge[] = [];
  for (let at = 0; at < length;) {
    const edge = Math.floor(runs[at] / 2);
    let excess = 0;
    for (; runs[at] <= 2 * edge + 1; at++) excess += runs[at] > 2 * edge ? 1 : -1;
    if (excess === 0) continue;
    const [low, high] = [Math.floor(edge / length), edge % length];
    if (low !== high) edges.push(excess > 0 ? [low, high, excess] : [high, low, -excess]);
  }
  return edges;
}

/** The vertices around each hole. As many of the edges enter any vertex as leave it. */
function rimsOf(edges: readonly Edge[]): number[][] {
  const exits = new Map<number, number[]>(edges.map(([from]) => [from, []]));
  for (const [from, to, excess] of edges)
    for (let copy = 0; copy < excess; copy++) exits.get(from)?.push(to);
  const rims: number[][] = [];
  for (const [start, ways] of exits) {
    while (ways.length > 0) {
      const rim = [start];
      for (let at = ways.pop() as number; at !== start; at = exits.get(at)?.pop() as number)
        rim.push(at);
      rims.push(rim);
    }
  }
  return rims;
}

/** Triangles that close a hole. Taking the shortest diagonal first zips a seam along its length. */
function capOf(rim: number[], pointOf: (vertex: number) => Floats): number[] {
  const around = (at: number): number => rim[(at + rim.length) % rim.length];
  const diagonalAt = (at: number): number =>
    squaredDistance(pointOf(around(at - 1)), pointOf(around(at + 1)));
  const diagonals = rim.map((_, at) => diagonalAt(at));
  const cap: number[] = [];
  while (rim.length > 2) {
    const ear = diagonals.reduce((best, length, at) => (length < diagonals[best] ? at : best), 0);
    cap.push(around(ear + 1), rim[ear], around(ear - 1));
    for (const list of [rim, diagonals]) list.splice(ear, 1);
    for (const at of [ear - 1 + rim.length, ear]) diagonals[at % rim.length] = diagonalAt(at);
  }
  return cap;
}

export function interiorOf(mesh: MeshBvh): Interior | undefined {
  const positions = mesh.triangles();
  const backend = mesh.backend.name;
  // Of corners at one place, the nearest is the one with the lowest id.
  const vertices = new KdTree(positions, { dimensions: 3, backend }).nearestBatch(positions).ids;
  const edges = unmatchedEdges(vertices);
  if (edges.length === 0) return { mesh, isOriented: true };

  const pointOf = (vertex: number): Floats => positions.subarray(3 * vertex, 3 * vertex + 3);
  const areaOf = (polygon: number[]): number => {
    const arms = polygon.map((vertex) => subtract(pointOf(vertex), pointOf(polygon[0])));
    return norm(arms.reduce((sum, arm, at) => add(sum, cross(arms[at - 1], arm)))) / 2;
  };
  const pieces = new Sets(vertices.length);
  vertices.forEach((vertex, at) => pieces.join(vertex, vertices[at - (at % 3)]));
  const rims = rimsOf(edges);
  const allowance = new Float64Array(vertices.length);
  for (let at = 0; at < vertices.length; at += 3)
    allowance[pieces.find(vertices[at])] += SMALL_HOLES * areaOf([at, at + 1, at + 2]);
  for (const rim of rims) allowance[pieces.find(rim[0])] -= areaOf(rim);

  // Where every excess is even, there is no hole, but only triangles that face the other way.
  const holed = new Set(edges.flatMap(([from, , excess]) => (excess % 2 ? pieces.find(from) : [])));
  const hasHoles = (vertex: number): boolean => holed.has(pieces.find(vertex));
  const isClosed = (vertex: number): boolean =>
    !hasHoles(vertex) || allowance[pieces.find(vertex)] >= 0;
  const indices = Array.from(vertices.filter(isClosed)).concat(
    rims.flatMap((rim) => (hasHoles(rim[0]) && isClosed(rim[0]) ? capOf(rim, pointOf) : [])),
  );
  if (indices.length === 0) return undefined;
  const isOriented = edges.every(([from]) => hasHoles(from));
  return { mesh: new MeshBvh({ positions, indices }, { backend }), isOriented };
}
