import { deepStrictEqual as same, ok } from 'node:assert';
import fc from 'fast-check';
import { NO_ID } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from './backends.js';
import { makePoints, SHAPES } from './points.js';
import { scan } from './scan.js';

/** Points and queries of one shape. Some queries are stored points, some are far away. */
export function pointScenes({
  dimensions = [1, 2, 3, 4, 9],
  shapes = Object.keys(SHAPES),
  counts = [0, 1, 2, 31, 32, 33, 65, 150, 257, 700, 2100],
  convert = (value) => value,
  brief = false,
} = {}) {
  return fc
    .record({
      count: fc.constantFrom(...counts),
      dimensions: fc.constantFrom(...dimensions),
      shape: fc.constantFrom(...shapes),
      seed: fc.nat(),
    })
    .map(({ count, dimensions, shape, seed }) => {
      const make = (length, offset, kind) =>
        makePoints(length, dimensions, seed + offset, kind).map((point) => point.map(convert));
      const items = make(count, 0, shape);
      const queries = [...make(6, 1, shape), ...make(2, 2, 'uniform'), ...items.slice(-2)].filter(
        (_, row) => !brief || row % 3 === 0,
      );
      return {
        items,
        queries,
        options: { dimensions },
        [fc.toStringMethod]: () => JSON.stringify({ count, dimensions, shape, seed }),
      };
    });
}

const byId = (neighbors) => [...neighbors].sort((a, b) => a.id - b.id);
const upTo = (neighbors, radius) => neighbors.filter(({ distance }) => distance <= radius);
const zip = (ids, distances) => Array.from(ids, (id, i) => ({ id, distance: distances[i] }));
const listOf = ({ offsets, ids, distances }, row) =>
  zip(ids, distances).slice(offsets[row], offsets[row + 1]);
const padded = (neighbors, k) =>
  Array.from({ length: k }, (_, i) => neighbors[i] ?? { id: NO_ID, distance: Infinity });

/** Radii on and just under returned distances, where rounding would show. */
function radiiOf(all) {
  const exact = [0, 7, 40].map((rank) => all[rank]?.distance ?? 1);
  return [0, Infinity, ...exact, ...exact.map((radius) => radius * (1 - 2 ** -52))];
}

function closeRanking(index, query, all, tolerance) {
  const ranking = index.kNearest(query, Infinity);
  const truth = new Map(all.map(({ id, distance }) => [id, distance]));
  same(new Set(ranking.map(({ id }) => id)).size, all.length);
  ranking.forEach(({ id, distance }, rank) => {
    for (const expected of [truth.get(id), all[rank].distance])
      ok(Math.abs(distance - expected) <= tolerance * expected, `${distance} is not ${expected}`);
  });
  return ranking;
}

/**
 * Compares an index with a linear scan on every backend.
 * `create(items, options)` builds it, `scenes` is an arbitrary like `pointScenes()`, and `model`
 * is as in scan.js; or `oracle(items, query)` gives all items in order. With a relative
 * `tolerance`, an index's own ranking of all items must be that close, and then serves as the truth.
 */
export function describeNeighbors(
  title,
  {
    create,
    scenes,
    model,
    oracle = (items, query) => scan(items, query, model),
    tolerance = 0,
    batches = true,
    runs = 25,
  },
) {
  const property = (check) => () =>
    fc.assert(
      fc.asyncProperty(scenes, async ({ items, queries, options }) => {
        const scans = queries.map((query) => oracle(items, query));
        const indexes = backends.map((backend) => create(items, { ...options, backend }));
        for (const index of indexes) {
          try {
            const truths = tolerance
              ? queries.map((query, row) => closeRanking(index, query, scans[row], tolerance))
              : scans;
            await check({ index, queries, truths, first: indexes[0] });
          } catch (cause) {
            throw new Error(`on the ${index.backend.name} backend`, { cause });
          }
        }
      }),
      { numRuns: runs, endOnFailure: true },
    );
  const eachQuery = (check) =>
    property(({ index, queries, truths, first }) =>
      queries.forEach((query, row) => check(index, query, truths[row], first)),
    );

  describe(`${title} agrees with a scan`, () => {
    it(
      'nearest and kNearest',
      eachQuery((index, query, all) => {
        same(index.nearest(query), all[0]);
        for (const k of [0, 1, 2, 5, 10, 16, 17, 32, 33, 100, Infinity])
          same(index.kNearest(query, k), all.slice(0, k));
      }),
    );

    it(
      'within, countWithin, bestWithin and maxDistance',
      eachQuery((index, query, all) => {
        for (const radius of radiiOf(all)) {
          const inside = upTo(all, radius);
          same(index.within(query, radius), inside);
          same(byId(index.within(query, radius, { sorted: false })), byId(inside));
          same(index.countWithin(query, radius), inside.length);
          same(index.bestWithin(query, radius, 3), byId(inside).slice(0, 3));
          same(index.nearest(query, { maxDistance: radius }), inside[0]);
          same(index.kNearest(query, 12, { maxDistance: radius }), inside.slice(0, 12));
        }
      }),
    );

    it(
      'neighbors and filter',
      eachQuery((index, query, all) => {
        const filter = (id) => id % 23 === 5;
        const kept = all.filter(({ id }) => filter(id));
        const radius = all[50]?.distance ?? Infinity;
        same([...index.neighbors(query)], all);
        same([...index.neighbors(query, { filter, maxDistance: radius })], upTo(kept, radius));
        same(index.nearest(query, { filter }), kept[0]);
        same(index.kNearest(query, 4, { filter }), kept.slice(0, 4));
        same(index.within(query, radius, { filter }), upTo(kept, radius));
      }),
    );

    it(
      'epsilon, within its bound and alike on every backend',
      eachQuery((index, query, all, first) => {
        const truth = new Map(all.map(({ id, distance }) => [id, distance]));
        for (const k of [1, 6, 40]) {
          const found = index.kNearest(query, k, { epsilon: 0.75 });
          if (!tolerance) same(found, first.kNearest(query, k, { epsilon: 0.75 }));
          same(new Set(found.map(({ id }) => id)).size, Math.min(k, all.length));
          found.forEach(({ id, distance }, rank) => {
            same(distance, truth.get(id));
            expect(distance).toBeLessThanOrEqual(1.75 * all[rank].distance * (1 + 1e-6));
          });
        }
      }),
    );

    it.runIf(batches)(
      'batches, with masks, threads and async',
      property(async ({ index, queries, truths }) => {
        const flat = Float64Array.from(queries.flat());
        const radius = truths[0][9]?.distance ?? 1;
        const mask = Uint8Array.from({ length: index.size }, (_, id) => id % 3);
        for (const options of [{}, { threads: 3, mask }, { maxDistance: radius }]) {
          const expected = truths.map((all) =>
            upTo(all, options.maxDistance ?? Infinity).filter(({ id }) => options.mask?.[id] !== 0),
          );
          for (const k of [1, 10, 35]) {
            const rows =
              k === 1
                ? index.nearestBatch(queries, options)
                : index.kNearestBatch(flat, k, options);
            same(
              zip(rows.ids, rows.distances),
              expected.flatMap((all) => padded(all, k)),
            );
            same(
              await (k === 1
                ? index.nearestBatchAsync(flat, options)
                : index.kNearestBatchAsync(flat, k, options)),
              rows,
            );
          }
          const lists = index.withinBatch(flat, radius, options);
          const unsorted = index.withinBatch(flat, radius, { ...options, sorted: false });
          expected.forEach((all, row) => {
            same(listOf(lists, row), upTo(all, radius));
            same(byId(listOf(unsorted, row)), byId(upTo(all, radius)));
          });
          same(await index.withinBatchAsync(flat, radius, options), lists);
        }
      }),
    );
  });
}
