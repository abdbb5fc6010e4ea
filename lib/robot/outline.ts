// What a check of solids needs to know about a mesh, besides its triangles.

import type { MeshBvh } from '../indexes/mesh/index.js';
import { pack } from './packing.js';

/** The twin is in native/robot/shape.hpp and hull.hpp. */
export const OUTLINE = {
  /** What the winding rule reads. */
  openEdges: Float64Array,
  /** The x, y and z of one vertex of each connected piece. */
  seeds: Float64Array,
  /** For eight patches, the centres of their boxes on each axis, and then the half extents. */
  patchBoxes: Float32Array,
  /** For each patch and axis, its vertices as offsets from the centre of the mesh's box. */
  patches: Float32Array,
};

const OCTET = 8;
const PATCH_POINTS = 16;
/** A mesh with more vertices gets no hull, which would be no quicker to search than its triangles. */
const MOST_PATCHES = 1024;

function seedsOf(positions: Float64Array, indices: Uint32Array): number[] {
  const parents = Uint32Array.from({ length: positions.length / 3 }, (_, vertex) => vertex);
  const rootOf = (vertex: number): number => {
    while (parents[vertex] !== vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
  };
  for (let at = 0; at < indices.length; at += 3) {
    const root = rootOf(indices[at]);
    parents[rootOf(indices[at + 1])] = root;
    parents[rootOf(indices[at + 2])] = root;
  }
  const seeds: number[] = [];
  parents.forEach((parent, vertex) => {
    if (parent === vertex) seeds.push(...positions.subarray(3 * vertex, 3 * vertex + 3));
  });
  return seeds;
}

function rangeOf(positions: Float64Array, vertices: Uint32Array, axis: number): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const vertex of vertices) {
    low = Math.min(low, positions[3 * vertex + axis]);
    high = Math.max(high, positions[3 * vertex + axis]);
  }
  return [low, high];
}

/** Cuts vertices into compact patches, across the longest side each time. */
function patchesOf(positions: Float64Array, vertices: Uint32Array): Uint32Array[] {
  if (vertices.length <= PATCH_POINTS) return [vertices];
  const sides = [0, 1, 2].map((axis) => rangeOf(positions, vertices, axis)).map(([a, b]) => b - a);
  const axis = sides.indexOf(Math.max(...sides));
  vertices.sort((a, b) => positions[3 * a + axis] - positions[3 * b + axis]);
  const cut = PATCH_POINTS * Math.ceil(vertices.length / PATCH_POINTS / 2);
  return [vertices.subarray(0, cut), vertices.subarray(cut)].flatMap((half) =>
    patchesOf(positions, half),
  );
}

function hullOf(
  mesh: MeshBvh,
  positions: Float64Array,
): Record<'patchBoxes' | 'patches', Float32Array> {
  const { center, size } = mesh.aabb();
  const [count, longest] = [positions.length / 3, Math.max(...size)];
  const fits = count <= MOST_PATCHES * PATCH_POINTS && longest > 1e-15 && longest < 1e15;
  const found = fits
    ? patchesOf(
        positions,
        new Uint32Array(count).map((_, at) => at),
      )
    : [];
  const total = OCTET * Math.ceil(found.length / OCTET);
  const patchBoxes = new Float32Array(6 * total);
  const patches = new Float32Array(3 * PATCH_POINTS * total);
  // Spare places repeat what came before.
  for (let patch = 0; patch < total; patch++) {
    const vertices = found[patch] ?? found[0].subarray(0, 1);
    for (let axis = 0; axis < 3; axis++) {
      const [low, high] = rangeOf(positions, vertices, axis);
      const box = (6 * (patch >> 3) + axis) * OCTET + (patch & 7);
      patchBoxes[box] = (low + high) / 2 - center[axis];
      patchBoxes[box + 3 * OCTET] = (high - low) / 2;
      for (let at = 0; at < PATCH_POINTS; at++) {
        patches[(3 * patch + axis) * PATCH_POINTS + at] =
          positions[3 * vertices[at % vertices.length] + axis] - center[axis];
      }
    }
  }
  return { patchBoxes, patches };
}

export function outlineOf(mesh: MeshBvh, openEdges: ArrayLike<number>): Uint8Array {
  const { positions, indices } = mesh.welded();
  return pack(OUTLINE, {
    openEdges,
    seeds: seedsOf(positions, indices),
    ...hullOf(mesh, positions),
  });
}
