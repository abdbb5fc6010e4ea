import { allocate } from '../../core/base/arrays.js';
import { NO_ID } from '../../core/base/limits.js';
import { WIDTH } from '../../search/hierarchy/layout.js';
import { areEqual, hashOf } from './copies.js';
import { CORNER, cornersAt, type Mesh } from './layout.js';

/** The items between two pauses of a background job. */
export const PAUSE_EVERY = 8192;

/** An open edge is its start, its end, and how many more triangles run along it than against it. */
export const EDGE = 7;

export interface Welded {
  /** For each corner of each triangle, by id, the number of its position. */
  readonly vertices: Uint32Array;
  /** For each of those numbers, where the position is in `Mesh.corners`. */
  readonly sources: Uint32Array;
}

/** Numbers the distinct positions in the order of the ids, which no tree affects. */
export function* weld(mesh: Mesh): Generator<void, Welded> {
  const { size, ids } = mesh;
  const places = allocate(Uint32Array, size);
  for (let place = 0; place < ids.length; place++)
    if (ids[place] !== NO_ID) places[ids[place]] = place;
  const vertices = allocate(Uint32Array, 3 * size);
  const sources = allocate(Uint32Array, 3 * size);
  // Each cell is 0, or one more than the number of a position.
  const cells = allocate(Uint32Array, 2 ** Math.ceil(Math.log2(4 * size + 1)));
  const mask = cells.length - 1;
  let count = 0;
  const numberOf = (at: number): number => {
    let cell = hashOf(mesh, at, 3) & mask;
    for (; cells[cell] !== 0; cell = (cell + 1) & mask)
      if (areEqual(mesh, at, sources[cells[cell] - 1], 3)) return cells[cell] - 1;
    sources[count] = at;
    cells[cell] = ++count;
    return count - 1;
  };
  for (let id = 0; id < size; id++) {
    for (let corner = 0; corner < 3; corner++)
      vertices[3 * id + corner] = numberOf(cornersAt(places[id]) + corner * CORNER);
    if (id % PAUSE_EVERY === 0) yield;
  }
  return { vertices, sources: sources.subarray(0, count) };
}

/** The corner that follows one round its triangle. */
const nextCorner = (corner: number): number => (corner % 3 === 2 ? corner - 2 : corner + 1);

/**
 * The edges that are not run as often one way as the other, `EDGE` numbers each. Their ends are
 * compared by position, so a closed mesh has none even if its triangles share no vertex.
 */
export function* findOpenEdges(mesh: Mesh): Generator<void, Float64Array> {
  const { vertices, sources } = yield* weld(mesh);
  // For each vertex, a linked list of the corners that start an edge between it and a higher one.
  const heads = allocate(Int32Array, sources.length).fill(-1);
  const links = allocate(Int32Array, vertices.length);
  for (let corner = 0; corner < vertices.length; corner++) {
    const low = Math.min(vertices[corner], vertices[nextCorner(corner)]);
    links[corner] = heads[low];
    heads[low] = corner;
    if (corner % PAUSE_EVERY === 0) yield;
  }
  const balances = allocate(Int32Array, sources.length);
  let edges = new Float64Array(16 * EDGE);
  let length = 0;
  const append = (low: number, high: number): void => {
    if (length === edges.length) {
      const full = edges;
      (edges = allocate(Float64Array, 2 * length)).set(full);
    }
    for (let axis = 0; axis < 3; axis++) {
      edges[length + axis] = mesh.corners[sources[low] + axis * WIDTH];
      edges[length + 3 + axis] = mesh.corners[sources[high] + axis * WIDTH];
    }
    edges[length + 6] = balances[high];
    length += EDGE;
  };
  for (let low = 0; low < sources.length; low++) {
    for (let corner = heads[low]; corner >= 0; corner = links[corner]) {
      const from = vertices[corner];
      const to = vertices[nextCorner(corner)];
      balances[Math.max(from, to)] += Math.sign(to - from);
    }
    for (let corner = heads[low]; corner >= 0; corner = links[corner]) {
      const high = Math.max(vertices[corner], vertices[nextCorner(corner)]);
      if (balances[high] !== 0) append(low, high);
      balances[high] = 0;
    }
    if (low % PAUSE_EVERY === 0) yield;
  }
  return edges.subarray(0, length);
}
