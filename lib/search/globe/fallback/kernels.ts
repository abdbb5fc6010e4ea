import { cannotVouch, type Fallback } from '../../../core/backend/kernel.js';
import { geodesic, Parallel } from '../geodesic.js';
import type { GlobeKernel } from '../kernel.js';
import { writeUnitVector } from '../sphere.js';

const from = new Parallel();
const to = new Parallel();

/** An insertion sort, which gives up on a list that is far from its order. */
function sortList(ids: Uint32Array, distances: Float64Array, start: number, end: number): void {
  let budget = 16 * (end - start);
  for (let next = start + 1; next < end && budget >= 0; next++) {
    const id = ids[next];
    const distance = distances[next];
    let at = next;
    for (; at > start && (distances[at - 1] - distance || ids[at - 1] - id) > 0; at--, budget--) {
      ids[at] = ids[at - 1];
      distances[at] = distances[at - 1];
    }
    ids[at] = id;
    distances[at] = distance;
  }
  if (budget >= 0) return;
  Array.from(ids.subarray(start, end), (id, at) => ({ id, distance: distances[start + at] }))
    .sort((a, b) => a.distance - b.distance || a.id - b.id)
    .forEach(({ id, distance }, at) => {
      ids[start + at] = id;
      distances[start + at] = distance;
    });
}

export const globeFallback: Fallback<GlobeKernel> = {
  group: 'globe',
  kernel: {
    vouch: cannotVouch,
    measure(queries, offsets, places, ids, distances, sorted) {
      for (let row = 0; row + 1 < offsets.length; row++) {
        from.set(queries[2 * row + 1]);
        for (let at = offsets[row]; at < offsets[row + 1]; at++)
          distances[at] = geodesic(
            from,
            to.set(places[2 * at + 1]),
            places[2 * at] - queries[2 * row],
          );
        if (sorted) sortList(ids, distances, offsets[row], offsets[row + 1]);
      }
    },
    project(positions, points) {
      for (let row = 0; 2 * row < positions.length; row++)
        writeUnitVector(positions[2 * row], positions[2 * row + 1], points, 3 * row);
    },
  },
};
