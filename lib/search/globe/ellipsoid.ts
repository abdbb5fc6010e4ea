// Answers on WGS 84 for the indexes of points: the sphere finds candidates, and geodesics settle them.
import type { Backend } from '../../core/backend/backend.js';
import type { Coordinates } from '../../core/base/arrays.js';
import { type Answer, type Hits, hitsOf, input } from '../../core/buffers/scratch.js';
import { writePosition } from '../../core/input/query.js';
import type { PointLike } from '../../core/input/rows.js';
import type { Async } from '../../core/scheduling/jobs.js';
import { type NeighborKernel, refine } from '../neighbors/kernel.js';
import type { Space } from '../neighbors/space.js';
import {
  chordsAround,
  contenders,
  keepWithin,
  leavesDoubt,
  moreThan,
  placesOf,
  possibly,
  type PositionsOf,
  settleSure,
} from './candidates.js';
import { EllipsoidBatch } from './ellipsoid-batch.js';
import { globeFallback } from './fallback/kernels.js';
import { badPosition, globe, isPosition } from './globe.js';
import { writeUnitVector } from './sphere.js';

/** In the scratch input, a query's own longitude and latitude follow its unit vector. */
const GIVEN = 3;

/** The positions that a batch's unit vectors were made from. */
const givenFor = new WeakMap<Coordinates, Coordinates>();

/** The space of a kernel from `onEllipsoid`, which takes unit vectors and works in metres. */
export const geodesicSpace: Space = {
  writeQuery(query: PointLike) {
    writePosition(query, 'query', Number.MAX_VALUE, GIVEN);
    if (!isPosition(input[GIVEN], input[GIVEN + 1]))
      throw badPosition('query', input[GIVEN], input[GIVEN + 1]);
    writeUnitVector(input[GIVEN], input[GIVEN + 1], input, 0);
  },
  readQueries: (queries) => globe.readQueries(queries),
  toKernelPoints(positions: Coordinates, backend: Backend) {
    const points = globe.toKernelPoints(positions, backend);
    givenFor.set(points, positions);
    return points;
  },
  toKernelRadius: (metres) => metres,
  // An exact answer satisfies any.
  toKernelEpsilon: () => 0,
  fromKernelDistances() {},
};

/** So few geodesics take less time in TypeScript than a call of the addon. */
const FEW = 2;

const query = input.subarray(GIVEN, GIVEN + 2);
const list = new Uint32Array(2);
const fewPlaces = new Float64Array(8192);

/** Makes a kernel over unit vectors give the order, the radii and the distances of the ellipsoid. */
export function onEllipsoid<Kernel extends NeighborKernel>(
  kernel: Kernel,
  backend: Backend,
  positionsOf: PositionsOf,
): Kernel {
  const geodesics = backend.kernel(globeFallback);

  /** Gives the first `count` hits their metres from the scratch query. */
  const measure = (
    bytes: Uint8Array,
    { ids, distances }: Hits,
    count: number,
    sorted: boolean,
  ): void => {
    const places = placesOf(ids, count, positionsOf(bytes), fewPlaces);
    list[1] = count;
    const own = count <= FEW ? globeFallback.kernel : geodesics;
    void own.measure(query, list, places, ids, distances, sorted, 1, false);
  };

  const answer = (hits: Hits, count: number, radius: number): Answer => {
    hits.count = keepWithin(hits, 0, count, radius, hits, 0);
    return hits;
  };

  const within = (bytes: Uint8Array, radius: number, sorted: boolean): Answer => {
    const hits = hitsOf(kernel.within(bytes, possibly(radius), sorted));
    measure(bytes, hits, hits.count, sorted);
    return answer(hits, hits.count, radius);
  };

  const kNearest = (bytes: Uint8Array, k: number, maxDistance = Infinity): Answer => {
    if (k === 0) return 0;
    const asked = moreThan(k);
    let hits = hitsOf(kernel.kNearest(bytes, asked, possibly(maxDistance), 0));
    const count = contenders(hits.distances, 0, hits.count, k);
    const farthest = count === asked ? hits.distances[count - 1] : Infinity;
    measure(bytes, hits, count, true);
    if (!leavesDoubt(hits.distances[k - 1], farthest))
      return answer(hits, Math.min(count, k), maxDistance);
    hits = hitsOf(within(bytes, Math.min(maxDistance, hits.distances[k - 1]), true));
    return answer(hits, Math.min(hits.count, k), maxDistance);
  };

  const batchOf = (
    bytes: Uint8Array,
    points: Coordinates,
    mask: Uint8Array | undefined,
    threads: number,
    async: Async,
  ): EllipsoidBatch =>
    new EllipsoidBatch(kernel, geodesics, positionsOf, {
      bytes,
      points,
      positions: givenFor.get(points) as Coordinates,
      mask,
      threads,
      async,
    });

  return refine(kernel, {
    nearest: (bytes, maxDistance) => kNearest(bytes, 1, maxDistance),
    kNearest,
    within,
    countWithin(bytes, radius) {
      const [inner, outer] = chordsAround(radius);
      const hits = hitsOf(kernel.within(bytes, outer, false));
      const open = settleSure(hits, 0, hits.count, inner, 0);
      measure(bytes, hits, open, false);
      return hits.count - open + keepWithin(hits, 0, open, radius, hits, 0);
    },
    kNearestBatch: (bytes, points, maxDistance, mask, threads, k, _, ids, distances, async) =>
      batchOf(bytes, points, mask, threads, async).kNearest(k, maxDistance, { ids, distances }),
    withinBatch: (bytes, points, radius, mask, threads, sorted, allocate, async) =>
      batchOf(bytes, points, mask, threads, async).within(radius, sorted, allocate),
    countBatch: (bytes, points, radius, mask, threads, counts, async) =>
      batchOf(bytes, points, mask, threads, async).count(radius, counts),
  });
}
