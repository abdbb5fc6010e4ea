import { NO_ID } from '../../../core/base/limits.js';

/** Takes the nearest points to that of `id`, which are in order from `start` to `end`. */
export type TakeNeighborhood = (
  id: number,
  ids: Uint32Array,
  distances: Float64Array,
  start: number,
  end: number,
) => void;

/**
 * Writes each neighbourhood of `k + 1` as a row of `k`, without the point itself. That need not come
 * first, and is not there at all if equal points crowd it out.
 */
export function graphWriter(
  k: number,
  graphIds: Uint32Array,
  graphDistances: Float64Array,
): TakeNeighborhood {
  return (id, ids, distances, from, end) => {
    for (let to = id * k; to < (id + 1) * k; to++, from++) {
      if (from < end && ids[from] === id) from++;
      graphIds[to] = from < end ? ids[from] : NO_ID;
      graphDistances[to] = from < end ? distances[from] : Infinity;
    }
  };
}
