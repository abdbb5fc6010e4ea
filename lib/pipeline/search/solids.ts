// Searches of clouds and meshes: the triangles near a point, spheres, and rays.
import type { Floats } from '../../core/base/arrays.js';
import { RTree, Triangle, VoxelTable } from '../../index.js';
import { Growable } from '../../io/growable.js';
import { countOf, pickAxes, type Positions, sequence } from '../places.js';
import { matchesOf, type Reach } from './features.js';
import { facesOf, type Indexes, isotropicPoints } from './indexes.js';
import { type Matches, matchesOfRows } from './matches.js';

export type Find = (queries: Positions) => Matches;

export interface Spheres {
  /** Of every sphere. Without it, each query ends in its own. */
  radius?: number;
  pointRadius?: number;
  /** Whether the triangles of a mesh are tested, and not its vertices. */
  surface?: boolean;
}

interface Neighbor {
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
  { data, settings }: Indexes,
  { k = Infinity, maxDistance = Infinity }: Reach,
): (query: Floats) => Neighbor[] {
  const faces = facesOf(data);
  const boxes = new RTree(boxesOf(data.points, faces), {
    dimensions: 3,
    threads: settings.threads,
  });
  const vertex = (corner: number): Floats =>
    data.points.subarray(3 * faces[corner], 3 * faces[corner] + 3);
  return (query) => {
    const measured = (near: { id: number }[]): Neighbor[] =>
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

export function surfaceSearch(indexes: Indexes, reach: Reach): Find {
  if (reach.k === 1) {
    const mesh = indexes.mesh();
    const { maxDistance } = reach;
    return (queries) => {
      const { threads } = indexes.settings;
      return matchesOf(
        countOf(queries),
        mesh.closestPointBatch(queries.values, { maxDistance, threads }),
      );
    };
  }
  const find = severalTriangles(indexes, reach);
  return ({ values }) => {
    const offsets = new Uint32Array(values.length / 3 + 1);
    const ids = new Growable(Uint32Array);
    const [distances, points] = [new Growable(Float64Array), new Growable(Float64Array)];
    for (let query = 1; query < offsets.length; query++) {
      for (const { id, distance, point } of find(values.subarray(3 * query - 3, 3 * query))) {
        ids.push(id);
        distances.push(distance);
        points.append(point);
      }
      offsets[query] = ids.length;
    }
    return {
      offsets,
      ids: ids.take(),
      measures: { distance: distances.take(), point: points.take() },
    };
  };
}

type SphereTest = (centers: Floats, radii: number | Floats) => Uint8Array;

function surfaceTest(indexes: Indexes, thickness: number): SphereTest {
  const mesh = indexes.mesh();
  let warned = false;
  return (centers, radii) => {
    const touches = new Uint8Array(centers.length / 3).map((_, sphere) => {
      const radius = (typeof radii === 'number' ? radii : radii[sphere]) + thickness;
      return Number(mesh.intersectsSphere(centers.subarray(3 * sphere, 3 * sphere + 3), radius));
    });
    if (warned) return touches;
    const { threads } = indexes.settings;
    const inside = mesh.containsPointBatch(centers, { rule: 'winding', threads });
    warned = inside.some((isInside, sphere) => isInside && !touches[sphere]);
    if (warned)
      indexes.warn(
        `some spheres lie wholly inside ${indexes.data.name}; they do not touch its surface, so they are given as not colliding`,
      );
    return touches;
  };
}

function cloudTest({ data, settings }: Indexes, pointRadius: number | undefined): SphereTest {
  const options = { dimensions: data.dimensions, pointRadius, threads: settings.threads };
  const cloud = new VoxelTable(isotropicPoints(data), options);
  return (centers, radii) => cloud.collidesBatch(centers, radii, { threads: settings.threads });
}

/** Every sphere has one match, whose measure says whether it collides. */
export function sphereSearch(indexes: Indexes, { radius, pointRadius, surface }: Spheres): Find {
  const test = surface ? surfaceTest(indexes, pointRadius ?? 0) : cloudTest(indexes, pointRadius);
  const axes = [...sequence(indexes.data.dimensions)];
  return (queries) => {
    const radii = radius ?? pickAxes(queries, [axes.length]);
    const collides = new Float64Array(test(pickAxes(queries, axes), radii));
    return matchesOfRows(collides.length, new Uint32Array(collides.length), { collides });
  };
}

export function raySearch(indexes: Indexes): Find {
  const mesh = indexes.mesh();
  return ({ values }) => {
    const { ids, times } = mesh.castRayBatch(values, { threads: indexes.settings.threads });
    const distance = times.map(
      (time, ray) =>
        time * Math.hypot(values[6 * ray + 3], values[6 * ray + 4], values[6 * ray + 5]),
    );
    const point = new Float64Array(3 * ids.length).map((_, at) => {
      const [ray, axis] = [Math.floor(at / 3), at % 3];
      return values[6 * ray + axis] + times[ray] * values[6 * ray + 3 + axis];
    });
    return matchesOfRows(ids.length, ids, { distance, time: times, point });
  };
}
