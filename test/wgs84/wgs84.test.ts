import { FeatureIndex, GeoIndex, MutableGeoIndex } from 'orthant';
import { wgs84 } from 'orthant/wgs84';
import { describe, expect, it } from 'vitest';
import { geodesic, Parallel } from '../../dist/search/globe/geodesic.js';
import { distanceBetween, distanceTo } from '../indexes/features/scan.js';
import { line, makeFeatures, makeQueries, PLACES } from '../indexes/features/scenes.js';
import { backends } from '../support/backends.js';
import { clustersModel, graphModel, pairsModel } from '../support/cloud-model.js';
import { expectError } from '../support/expectations.js';
import { makePositions } from '../support/globe.js';

// geodesic.test.ts holds this to GeographicLib.
const metres = (a, b) => geodesic(new Parallel().set(a[1]), new Parallel().set(b[1]), b[0] - a[0]);
const scan = (items, query) =>
  items
    .map((item, id) => ({ id, distance: metres(query, item) }))
    .sort((a, b) => a.distance - b.distance || a.id - b.id);

const QUARTER_MERIDIAN = 10_001_965.729;

describe.each([GeoIndex, MutableGeoIndex])('$name on the ellipsoid', (Index) => {
  it.each(['globe', 'graticule', 'pole', 'antimeridian', 'street'])(
    'agrees with a scan of the %s',
    async (place) => {
      const items = makePositions(200, 1, place);
      const queries = [...makePositions(4, 2, place), items[0], [items[0][0] - 180, -items[0][1]]];
      const scans = queries.map((query) => scan(items, query));
      const mask = Uint8Array.from(items, (_, id) => id % 2);
      const radius = scans[0][20].distance;
      const inReach = (all) => all.filter(({ distance }) => distance <= radius);
      const shown = (all) => all.filter(({ id }) => mask[id]);
      for (const backend of backends) {
        const index = new Index(items, { earth: wgs84, backend });
        queries.forEach((query, row) => {
          expect(index.nearest(query)).toEqual(scans[row][0]);
          expect(index.kNearest(query, 30, { maxDistance: radius })).toEqual(
            inReach(scans[row]).slice(0, 30),
          );
          expect(index.within(query, radius)).toEqual(inReach(scans[row]));
          expect(index.countWithin(query, radius)).toBe(inReach(scans[row]).length);
        });
        const rows = await index.kNearestBatchAsync(queries, 3, { mask });
        expect([...rows.distances]).toEqual(
          scans.flatMap((all) => shown(all).slice(0, 3)).map(({ distance }) => distance),
        );
        const lists = index.withinBatch(queries, radius, { mask });
        expect([...lists.ids]).toEqual(
          scans.flatMap((all) => shown(inReach(all))).map(({ id }) => id),
        );
      }
    },
  );

  it('asks again where many are nearly as far as the last', async () => {
    // All are equally far on the sphere, and there is a heap of equal points at the centre.
    const ring = Array.from({ length: 300 }, (_, at) => {
      const [sine, cosine] = [Math.sin(at), Math.cos(at)];
      return [Math.atan2(0.6 * sine, 0.8), Math.asin(0.6 * cosine)].map((x) => (x * 180) / Math.PI);
    });
    const items = [...ring, ...Array(40).fill([100, 10])];
    const queries = [[0, 0], [100, 10], [100, 11], [1e-3, 0], [180, 0], ...ring.slice(0, 20)];
    const scans = queries.map((query) => scan(items, query));
    for (const backend of backends) {
      const index = new Index(items, { earth: wgs84, backend });
      for (const k of [1, 7, 400]) {
        const expected = scans.map((all) => all.slice(0, k));
        expect(queries.map((query) => index.kNearest(query, k))).toEqual(expected);
        const rows = index.kNearestBatch(queries, Math.min(k, items.length), { threads: 3 });
        expect([...rows.ids]).toEqual(expected.flat().map(({ id }) => id));
        expect([...rows.distances]).toEqual(expected.flat().map(({ distance }) => distance));
        expect(await index.kNearestBatchAsync(queries, Math.min(k, items.length))).toEqual(rows);
      }
      const radius = scans[0][150].distance;
      const lists = scans.map((all) => all.filter(({ distance }) => distance <= radius));
      const found = await index.withinBatchAsync(queries, radius);
      expect([...found.ids]).toEqual(lists.flat().map(({ id }) => id));
      expect(queries.map((query) => index.countWithin(query, radius))).toEqual(
        lists.map(({ length }) => length),
      );
      if (Index !== GeoIndex) continue;
      const mask = Uint8Array.from(items, (_, id) => id % 2);
      expect([...(await index.countWithinBatchAsync(queries, radius, { mask }))]).toEqual(
        lists.map((list) => list.filter(({ id }) => mask[id]).length),
      );
    }
  });

  it('orders otherwise than the sphere, also as a copy', async () => {
    const items = [
      [1, 0],
      [0, 1.003],
    ];
    const [sphere, earth] = [new Index(items), { earth: wgs84 }];
    const built = await Index.buildAsync(items, earth);
    expect(sphere.nearest([0, 0]).id).toBe(0);
    for (const index of [built, built.clone(), Index.fromBytes(sphere.toBytes(), earth)])
      expect(index.nearest([0, 0]).id).toBe(1);
    expect(new Index([[0, 90]], earth).nearest([0, 0]).distance).toBeCloseTo(QUARTER_MERIDIAN, 3);
    expect([
      built.range([0.5, -1, 2, 1]),
      built.kNearest([0, 0], 0),
      new Index([], earth).nearest([0, 0]),
    ]).toEqual([[0], [], undefined]);
    expectError(
      () => new Index(items, { earth: 'wgs84' }),
      TypeError,
      'ERR_INVALID_TYPE',
      /orthant\/wgs84/,
    );
  });
});

it('a batch on a MutableGeoIndex ends on the points that it started with', async () => {
  const index = new MutableGeoIndex([[1, 0]], { earth: wgs84 });
  const running = index.nearestBatchAsync([0, 0]);
  index.update(0, [2, 0]);
  expect([(await running).distances[0], index.nearest([0, 0]).distance]).toEqual(
    [1, 2].map((x) => metres([0, 0], [x, 0])),
  );
});

it('a GeoIndex relates its own points by geodesics', () => {
  const items = makePositions(90, 3, 'antimeridian');
  const near = items.map((item) => scan(items, item));
  const index = new GeoIndex(items, { earth: wgs84 });
  const radius = near[0][3].distance * (1 + 1e-9);
  expect(index.neighborGraph(3)).toEqual(graphModel(near, 3));
  expect(index.pairsWithin(radius)).toEqual(pairsModel(near, radius));
  expect(index.clusters(radius, { minPoints: 4 })).toEqual(clustersModel(near, radius, 4));
});

describe('FeatureIndex on the ellipsoid', () => {
  it.each(Object.keys(PLACES))('agrees with a scan of the %s', (name) => {
    const items = makeFeatures(14, 1, PLACES[name]);
    const index = FeatureIndex.fromBytes(new FeatureIndex(items).toBytes(), {
      earth: wgs84,
    }).clone();
    for (const query of [...makeQueries(2, 2, PLACES[name]), [100, -50]]) {
      const all = index.kNearest(query, Infinity);
      for (const { id, distance, point } of all.slice(0, 5)) {
        expect(Math.abs(distance - distanceTo(items[id], query, metres))).toBeLessThan(
          1e-4 + 1e-7 * distance,
        );
        expect(metres(query, point)).toBeCloseTo(distance, 5);
      }
      expect(index.kNearest(query, 2)).toEqual(all.slice(0, 2));
      expect(index.countWithin(query, all[4].distance)).toBe(
        all.filter(({ distance }) => distance <= all[4].distance).length,
      );
      expect(index.nearestBatch([query]).distances[0]).toBe(all[0].distance);
    }
  });

  it('measures along a line, and between two', () => {
    const [meridian, route] = [line([0, 0], [0, 90]), line([3, 40], [1, 50])];
    const [index, other] = [meridian, route].map(
      (each) => new FeatureIndex(each, { earth: wgs84 }),
    );
    expect(index.nearest([180, 89]).along).toBeCloseTo(QUARTER_MERIDIAN, 2);
    const [{ distance }] = index.within(route, 1e6);
    expect(distance).toBeCloseTo(distanceBetween(meridian, route, metres), 3);
    expect(
      [0.01, -0.01].map((more) => index.join(other, { maxDistance: distance + more }).length),
    ).toEqual([2, 0]);
  });
});
