// The triangles of a mesh that are near a point.
import type { Floats } from '../core/base/arrays.js';
import { RTree, Triangle } from '../index.js';
import { Growable } from '../io/growable.js';
import type { Reach, Snapped } from './answers.js';
import type { Dataset } from './dataset-types.js';
import type { Flags } from './flags.js';
import { facesOf, meshIndex } from './indexes.js';

interface Found {
  id: number;
  distance: number;
  point: number[];
}

function boxesOf(points: Floats, faces: Uint32Array): Float64Array {
  const boxes = new Float64Array(2 * faces.length);
  for (let face = 0; face < faces.length; face += 3) {
    for (let axis = 0; axis < 3; axis++) {
      const a = points[3 * faces[face] + axis];
      const b = points[3 * faces[face + 1] + axis];
      const c = points[3 * faces[face + 2] + axis];
      boxes[2 * face + axis] = Math.min(a, b, c);
      boxes[2 * face + 3 + axis] = Math.max(a, b, c);
    }
  }
  return boxes;
}

/** A `MeshBvh` gives only the closest triangle, so several are found through their boxes. */
function severalTriangles(
  data: Dataset,
  { k = Infinity, maxDistance = Infinity }: Reach,
  { threads }: Flags,
): (query: Floats) => Found[] {
  const faces = facesOf(data);
  const boxes = new RTree(boxesOf(data.points, faces), { dimensions: 3, threads });
  const vertex = (corner: number): Floats =>
    data.points.subarray(3 * faces[corner], 3 * faces[corner] + 3);
  return (query) => {
    const measured = (near: { id: number }[]): Found[] =>
      near
        .map(({ id }) => {
          const triangle = new Triangle(vertex(3 * id), vertex(3 * id + 1), vertex(3 * id + 2));
          const { point } = triangle.projectPoint(query);
          return { id, distance: triangle.distanceToPoint(query), point };
        })
        .sort((a, b) => a.distance - b.distance || a.id - b.id);
    // Any k triangles bound the distance of the k nearest.
    const bound = k < boxes.size ? measured(boxes.kNearest(query, k))[k - 1].distance : Infinity;
    const reach = Math.min(bound, maxDistance);
    // Rounding may put a box a little farther than the triangle in it.
    return measured(boxes.within(query, reach * (1 + 1e-9)))
      .filter(({ distance }) => distance <= reach)
      .slice(0, k);
  };
}

export function surfaceSearch(
  data: Dataset,
  reach: Reach,
  flags: Flags,
): (queries: Floats) => Snapped {
  if (reach.k === 1) {
    const mesh = meshIndex(data, flags);
    const options = { maxDistance: reach.maxDistance, threads: flags.threads };
    return (queries) => mesh.closestPointBatch(queries, options);
  }
  const find = severalTriangles(data, reach, flags);
  return (queries) => {
    const offsets = new Uint32Array(queries.length / 3 + 1);
    const ids = new Growable(Uint32Array);
    const [distances, points] = [new Growable(Float64Array), new Growable(Float64Array)];
    for (let query = 1; query < offsets.length; query++) {
      for (const { id, distance, point } of find(queries.subarray(3 * query - 3, 3 * query))) {
        ids.push(id);
        distances.push(distance);
        points.append(point);
      }
      offsets[query] = ids.length;
    }
    return { offsets, ids: ids.take(), distances: distances.take(), points: points.take() };
  };
}
