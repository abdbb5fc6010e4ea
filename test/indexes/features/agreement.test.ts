import { FeatureIndex, NO_ID } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { arcMetres } from '../../support/globe.js';
import { describeStorage } from '../../support/stored-suite.js';
import {
  distanceBetween,
  distanceTo,
  holds,
  idsWhere,
  lengthOf,
  meet,
  partsOf,
  planar,
} from './scan.js';
import { line, makeFeatures, makeQueries, PLACES, polygon, rectangle } from './scenes.js';

const SEED = Number(process.env.ORTHANT_TEST_SEED ?? 1);

const SCENES = [
  ...Object.entries(PLACES).map(([name, place]) => ({ name, place, geographic: true })),
  { name: 'plane', place: PLACES.continent, geographic: false },
];

const pairsOf = (ids) =>
  Array.from({ length: ids.length / 2 }, (_, at) => `${ids[2 * at]} ${ids[2 * at + 1]}`).sort();

describe.each(SCENES)('features of the $name', ({ place, geographic }) => {
  const measure = geographic ? arcMetres : planar;
  const items = makeFeatures(70, SEED, place);
  const others = makeFeatures(25, SEED + 1, place);
  const queries = makeQueries(8, SEED + 2, place);
  const [first, ...rest] = backends.map(
    (backend) => new FeatureIndex(items, { geographic, backend }),
  );
  const cover = polygon(
    rectangle(
      place.west,
      place.south,
      place.west + 44 * place.cell[0],
      place.south + 64 * place.cell[1],
    ),
  );
  const cell = measure([place.west, place.south], [place.west, place.south + place.cell[1]]);

  /** The answer that every backend gives, to the bit. */
  function agreed(ask) {
    const answer = ask(first);
    for (const index of rest) expect(ask(index)).toEqual(answer);
    return answer;
  }

  function expectNear(actual, expected, share = 1e-7) {
    expect(Math.abs(actual - expected)).toBeLessThanOrEqual(
      (geographic ? 1e-4 : 1e-8) + share * expected,
    );
  }

  it('hold the points that a scan says', () => {
    const many = makeQueries(300, SEED, place);
    const expected = many.map((query) => idsWhere(items, (item) => holds(item, query)));
    expect(agreed((index) => many.map((query) => index.containing(query)))).toEqual(expected);
    const { offsets, ids } = agreed((index) => index.containingBatch(many, { threads: 3 }));
    expect(many.map((_, row) => [...ids.subarray(offsets[row], offsets[row + 1])])).toEqual(
      expected,
    );
  });

  it('hold the points of a batch under a heap of polygons', () => {
    const heap = new FeatureIndex(Array(12).fill(items).flat().concat(Array(200).fill(cover)), {
      geographic,
    });
    const many = makeQueries(200, SEED, place);
    expect([...heap.containingBatch(many).ids]).toEqual(
      many.flatMap((query) => heap.containing(query)),
    );
  });

  it('meet the shapes that a scan says, alone and in a join', () => {
    const expected = others.map((shape) => idsWhere(items, (item) => meet(item, shape)));
    expect(agreed((index) => others.map((shape) => index.intersecting(shape)))).toEqual(expected);
    const other = new FeatureIndex(others, { geographic });
    expect(pairsOf(agreed((index) => index.join(other, { threads: 3 })))).toEqual(
      expected.flatMap((ids, row) => ids.map((id) => `${id} ${row}`)).sort(),
    );
  });

  it.each([false, true])('are as far as a scan says, with outline %s', (outline) => {
    const far = geographic
      ? [
          [place.west - 170, -place.south],
          [0, 90],
        ]
      : [[1e4, -1e3]];
    for (const query of [...queries.slice(0, 4), ...far]) {
      const all = agreed((index) => index.kNearest(query, Infinity, { outline }));
      const expected = items.map((item) => distanceTo(item, query, measure, outline));
      expect(all).toHaveLength(expected.filter(Number.isFinite).length);
      for (const { id, distance, point } of all) {
        expectNear(distance, expected[id]);
        expectNear(measure(query, point), distance);
      }
      all
        .slice(1)
        .forEach(({ distance }, at) => expect(distance).toBeGreaterThanOrEqual(all[at].distance));
    }
  });

  it('give every shorter answer as the start of the whole', () => {
    for (const query of makeQueries(30, SEED, place)) {
      const all = first.kNearest(query, Infinity);
      const radius = all[9].distance;
      const inReach = all.filter(({ distance }) => distance <= radius);
      expect(agreed((index) => index.nearest(query))).toEqual(all[0]);
      expect(agreed((index) => index.kNearest(query, 5))).toEqual(all.slice(0, 5));
      expect(agreed((index) => index.kNearest(query, 99, { maxDistance: radius }))).toEqual(
        inReach,
      );
      expect(first.within(query, radius)).toEqual(
        inReach.map(({ id, distance }) => ({ id, distance })),
      );
      expect(first.countWithin(query, radius)).toBe(inReach.length);
      expect([...first.neighbors(query)]).toEqual(all);
      const filter = (id) => id % 7 === 3;
      expect(first.kNearest(query, 3, { filter })).toEqual(
        all.filter(({ id }) => filter(id)).slice(0, 3),
      );
    }
  });

  it('name the part, the segment and the distance along it', () => {
    for (const { id, point, part, segment, along } of first.kNearest(queries[1], 25, {
      outline: true,
    })) {
      const { vertices } = partsOf(items[id])[part];
      const edge = line(...vertices.slice(segment, segment + 2));
      expectNear(distanceTo(edge, point, measure), 0);
      const unwrapped = [point[0] < place.west ? point[0] + 360 : point[0], point[1]];
      const way = [...vertices.slice(0, segment + 1), unwrapped];
      const length = way
        .slice(1)
        .reduce((sum, to, at) => sum + lengthOf([way[at], to], measure, 400), 0);
      expectNear(along, length, 1e-6);
    }
  });

  it('answer a batch as they answer one query', async () => {
    const mask = Uint8Array.from(items, (_, id) => id % 3);
    const maxDistance = 6 * cell;
    const lists = queries.map((query) =>
      first.kNearest(query, Infinity, { maxDistance, filter: (id) => mask[id] > 0 }),
    );
    const columns = (hits) => ({
      ids: Uint32Array.from(hits, ({ id }) => id),
      distances: Float64Array.from(hits, ({ distance }) => distance),
      points: Float64Array.from(hits.flatMap(({ point }) => point)),
      along: Float64Array.from(hits, ({ along }) => along),
    });
    const missing = { id: NO_ID, distance: Infinity, point: [NaN, NaN], along: NaN };
    const rows = columns(lists.flatMap((hits) => [0, 1, 2, 3].map((at) => hits[at] ?? missing)));
    expect(
      agreed((index) => index.kNearestBatch(queries, 4, { maxDistance, mask, threads: 3 })),
    ).toEqual(rows);
    expect(await first.kNearestBatchAsync(queries, 4, { maxDistance, mask })).toEqual(rows);
    const within = agreed((index) => index.withinBatch(queries, maxDistance, { mask }));
    expect(within).toMatchObject(columns(lists.flat()));
    expect(lists.map((_, row) => within.offsets[row + 1] - within.offsets[row])).toEqual(
      lists.map(({ length }) => length),
    );
    expect(await first.withinBatchAsync(queries, maxDistance, { mask })).toEqual(within);
  });

  it('are as far from a shape as a scan says, alone and in a join', () => {
    const radius = 5.1 * cell;
    const lists = agreed((index) => others.map((shape) => index.within(shape, radius)));
    const other = new FeatureIndex(others, { geographic });
    expect(pairsOf(agreed((index) => index.join(other, { maxDistance: radius })))).toEqual(
      lists.flatMap((hits, row) => hits.map(({ id }) => `${id} ${row}`)).sort(),
    );
    others.forEach((shape, row) => {
      expect(first.within(shape, Infinity).filter(({ distance }) => distance <= radius)).toEqual(
        lists[row],
      );
      expect(first.countWithin(shape, radius)).toBe(lists[row].length);
    });
    const route = line(queries[0], queries[2]);
    for (const { id, distance } of agreed((index) => index.within(route, Infinity)).slice(0, 30))
      expectNear(distance, distanceBetween(route, items[id], measure), 1e-6);
  });
});

describeStorage(FeatureIndex, {
  data: (count) => makeFeatures(count, 1, PLACES.antimeridian),
  ask: (index) => makeQueries(3, 2, PLACES.antimeridian).map((query) => index.kNearest(query, 3)),
});
