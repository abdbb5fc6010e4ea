import { cannotVouch, type Fallback } from '../../../core/backend/kernel.js';
import type { Coordinates } from '../../../core/base/arrays.js';
import { NO_ID } from '../../../core/base/limits.js';
import { HitList } from '../../../core/buffers/hit-list.js';
import type { AllocateLists, Lists } from '../../../core/buffers/lists.js';
import { input, scratch } from '../../../core/buffers/scratch.js';
import { loadRow } from '../../../core/input/query.js';
import { runSteps } from '../../../core/scheduling/jobs.js';
import { Arranger, STEP } from '../../../search/hierarchy/fallback/arrange.js';
import { fitNodes } from '../../../search/hierarchy/fallback/fit.js';
import { WIDTH } from '../../../search/hierarchy/layout.js';
import type { MeshKernel } from '../kernel.js';
import { CORNER, cornersAt, type Mesh, meshOf } from '../layout.js';
import { Body } from './body.js';
import { findClosest } from './closest.js';
import { isEnclosed } from './even-odd.js';
import { findClosestPair } from './proximity.js';
import { trace } from './trace.js';
import { windsAround } from './winding.js';

export { Body } from './body.js';
export { Convex } from './convex.js';
export { findClosestPair } from './proximity.js';

function* arrange(
  positions: Coordinates,
  indices: Uint32Array | undefined,
  count: number,
  allocate: AllocateLists,
): Generator<void, Lists> {
  const arranger = new Arranger(count, 3, true);
  const vertexAt = (corner: number): number => 3 * (indices ? indices[corner] : corner);
  for (let id = 0; id < count; id++) {
    const [a, b, c] = [vertexAt(3 * id), vertexAt(3 * id + 1), vertexAt(3 * id + 2)];
    for (let axis = 0; axis < 3; axis++) {
      const [p, q, r] = [positions[a + axis], positions[b + axis], positions[c + axis]];
      arranger.boxes[6 * id + axis] = Math.min(p, q, r);
      arranger.boxes[6 * id + 3 + axis] = Math.max(p, q, r);
    }
    if (id % STEP === 0) yield;
  }
  return yield* arranger.run(allocate);
}

function* fit(mesh: Mesh, positions: Coordinates): Generator<void, void> {
  const { ids, indices, corners } = mesh;
  const box = new Float64Array(6);
  yield* fitNodes(mesh, (leaf, slot) => {
    for (let place = leaf * WIDTH; place < (leaf + 1) * WIDTH; place++) {
      const id = ids[place];
      for (let corner = 0, at = cornersAt(place); corner < 3; corner++, at += CORNER) {
        const vertex =
          id === NO_ID || indices.length === 0 ? 3 * id + corner : indices[3 * id + corner];
        for (let axis = 0; axis < 3; axis++)
          corners[at + axis * WIDTH] = id === NO_ID ? NaN : positions[3 * vertex + axis];
      }
    }
    mesh.enclose(leaf * WIDTH, (leaf + 1) * WIDTH, box);
    mesh.writeBox(slot, box);
  });
  mesh.unite(0, box);
  mesh.bounds.set([box[0], box[3], box[1], box[4], box[2], box[5]]);
}

function traceRow(
  mesh: Mesh,
  rays: Coordinates,
  row: number,
  [near, far]: readonly number[],
  anyWillDo: boolean,
): number {
  loadRow(rays, row, 6, mesh.single);
  input[6] = near;
  input[7] = far;
  return trace(mesh, input, anyWillDo);
}

function contains(
  mesh: Mesh,
  copies: Uint32Array | undefined,
  boundary: Float64Array,
  winding: boolean,
): number {
  if (findClosest(mesh, input, 0, true, scratch.distances) !== NO_ID) return 1;
  return +(winding ? windsAround(mesh, copies, boundary, input) : isEnclosed(mesh, copies));
}

function signedDistanceOf(
  mesh: Mesh,
  copies: Uint32Array | undefined,
  boundary: Float64Array,
): number {
  findClosest(mesh, input, Infinity, false, scratch.distances);
  const distance = scratch.distances[0];
  return distance > 0 && windsAround(mesh, copies, boundary, input) ? -distance : distance;
}

const hits = new HitList();

export const meshFallback: Fallback<MeshKernel> = {
  group: 'mesh',
  kernel: {
    vouch: cannotVouch,
    arrange: (positions, indices, count, _single, _threads, allocate, async) =>
      runSteps(arrange(positions, indices, count, allocate), async),
    fit: (bytes, positions, _threads, async) => runSteps(fit(meshOf(bytes), positions), async),
    castFirst: (bytes) => trace(meshOf(bytes), input, false),
    castAny: (bytes) => trace(meshOf(bytes), input, true),

    castAll(bytes) {
      hits.clear();
      trace(meshOf(bytes), input, false, hits);
      return hits.answer();
    },

    castRayBatch(bytes, rays, near, far, _threads, ids, times) {
      const mesh = meshOf(bytes);
      const span = [near, far];
      for (let row = 0; row < ids.length; row++) {
        const place = traceRow(mesh, rays, row, span, false);
        ids[row] = place < 0 ? NO_ID : mesh.ids[place];
        times[row] = place < 0 ? Infinity : scratch.distances[3];
      }
    },

    occludedBatch(bytes, rays, near, far, _threads, flags) {
      const mesh = meshOf(bytes);
      const span = [near, far];
      for (let row = 0; row < flags.length; row++)
        flags[row] = traceRow(mesh, rays, row, span, true) < 0 ? 0 : 1;
    },

    closestPoint(bytes, maxDistance, anyWillDo) {
      scratch.ids[0] = findClosest(meshOf(bytes), input, maxDistance, anyWillDo, scratch.distances);
    },

    closestPointBatch(bytes, queries, maxDistance, _threads, ids, distances, points) {
      const mesh = meshOf(bytes);
      const result = scratch.distances;
      for (let row = 0; row < ids.length; row++) {
        loadRow(queries, row, 3, mesh.single);
        ids[row] = findClosest(mesh, input, maxDistance, false, result);
        distances[row] = result[0];
        for (let axis = 0; axis < 3; axis++) points[3 * row + axis] = result[1 + axis];
      }
    },

    closestPair(bytes, other, maxDistance, anyWillDo) {
      const [a, b] = [Body.ofMesh(bytes), Body.ofMesh(other)];
      const { gap, id, otherId } = findClosestPair(a, b, input, maxDistance, anyWillDo);
      scratch.ids[0] = id;
      scratch.ids[1] = otherId;
      scratch.distances.set(gap);
    },

    containsPoint: (bytes, copies, boundary, winding) =>
      contains(meshOf(bytes), copies, boundary, winding),

    containsPointBatch(bytes, copies, boundary, winding, queries, _threads, flags) {
      const mesh = meshOf(bytes);
      for (let row = 0; row < flags.length; row++) {
        loadRow(queries, row, 3, mesh.single);
        flags[row] = contains(mesh, copies, boundary, winding);
      }
    },

    signedDistance: (bytes, copies, boundary) => signedDistanceOf(meshOf(bytes), copies, boundary),

    signedDistanceBatch(bytes, copies, boundary, queries, _threads, distances) {
      const mesh = meshOf(bytes);
      for (let row = 0; row < distances.length; row++) {
        loadRow(queries, row, 3, mesh.single);
        distances[row] = signedDistanceOf(mesh, copies, boundary);
      }
    },
  },
};
