// The pairs of `join`: for each query, what it meets or comes near, nearest first.
import type { Floats } from '../core/base/arrays.js';
import { Growable } from '../io/growable.js';
import type { Console } from './console.js';
import type { Dataset } from './dataset-types.js';
import type { Flags } from './flags.js';
import { featureIndex, pointIndex } from './indexes.js';
import { withLongEdges } from './long-edges.js';

export interface Pairs {
  /** Where those of each query start. */
  offsets: Uint32Array;
  ids: Uint32Array;
  distances: Floats;
}

/** How many points are searched between two looks at the progress bar. */
const POINTS_AT_ONCE = 2 ** 16;

/** The search for queries that are points. */
export async function pairsOfPoints(
  data: Dataset,
  reach: number,
  flags: Flags,
  console: Console,
): Promise<(points: Floats) => Pairs> {
  const options = { threads: flags.threads };
  if (!data.shapes) {
    const index = await pointIndex(data, flags);
    return (points) => index.withinBatch(points, reach, options);
  }
  const index = await featureIndex(data, flags, console);
  if (reach > 0 || !data.shapes.onlyAreas)
    return (points) => index.withinBatch(points, reach, options);
  return (points) => {
    const { offsets, ids } = index.containingBatch(points, options);
    return { offsets, ids, distances: new Float64Array(ids.length) };
  };
}

/** Sorts the pairs of each query by distance. Equals keep their order. */
function sortByDistance({ offsets, ids, distances }: Pairs): void {
  for (let query = 1; query < offsets.length; query++) {
    const [own, far] = [ids, distances].map((all) =>
      all.subarray(offsets[query - 1], offsets[query]),
    );
    const order = [...own.keys()].sort((a, b) => far[a] - far[b]);
    own.set(order.map((at) => own[at]));
    far.set(order.map((at) => far[at]));
  }
}

/** Points are best asked of an index of the shapes, so the pairs are found backwards, and turned. */
async function pointsByShape(
  { points }: Dataset,
  queries: Dataset,
  reach: number,
  flags: Flags,
  console: Console,
): Promise<Pairs> {
  const find = await pairsOfPoints(queries, reach, flags, console);
  const offsets = new Uint32Array(queries.table.count + 1);
  const found: Pairs[] = [];
  for (let at = 0; at < points.length; at += 2 * POINTS_AT_ONCE) {
    console.progress('joining', at, points.length);
    const some = find(points.subarray(at, at + 2 * POINTS_AT_ONCE));
    for (let pair = 0; pair < some.ids.length; pair++) offsets[some.ids[pair] + 1]++;
    found.push(some);
  }
  for (let shape = 1; shape < offsets.length; shape++) offsets[shape] += offsets[shape - 1];
  const total = offsets[offsets.length - 1];
  const pairs = { offsets, ids: new Uint32Array(total), distances: new Float64Array(total) };
  const next = offsets.slice();
  found.forEach((some, batch) => {
    for (let point = 0, pair = 0; pair < some.ids.length; pair++) {
      while (some.offsets[point + 1] <= pair) point++;
      const place = next[some.ids[pair]]++;
      pairs.ids[place] = batch * POINTS_AT_ONCE + point;
      pairs.distances[place] = some.distances[pair];
    }
  });
  if (reach > 0) sortByDistance(pairs);
  return pairs;
}

/** All pairs for queries that are lines or polygons, by their rows. */
export async function pairsOfShapes(
  data: Dataset,
  queries: Dataset,
  reach: number,
  flags: Flags,
  console: Console,
): Promise<Pairs> {
  if (!data.shapes) return pointsByShape(data, queries, reach, flags, console);
  const index = await featureIndex(data, flags, console);
  const given = queries.shapes?.geometries() ?? [];
  return withLongEdges(queries.name, given, flags, console, (geometries) => {
    const offsets = new Uint32Array(geometries.length + 1);
    const [ids, distances] = [new Growable(Uint32Array), new Growable(Float64Array)];
    geometries.forEach((geometry, row) => {
      console.progress('joining', row, geometries.length);
      for (const { id, distance } of geometry ? index.within(geometry, reach) : []) {
        ids.push(id);
        distances.push(distance);
      }
      offsets[row + 1] = ids.length;
    });
    return { offsets, ids: ids.take(), distances: distances.take() };
  });
}
