import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../support/random.js';
import { least } from '../scan.js';
import {
  line,
  makeFeatures,
  makeQueries,
  path,
  PLACES,
  point,
  polygon,
  rectangle,
} from '../scenes.js';
import { columnsOf, GROUNDS, indexesOn, SEED } from './support.js';

/** The distances of the local minima along a line, from samples that crowd towards each vertex. */
function minimaAlong(vertices, query, measure) {
  const fractions = [
    0,
    1e-5,
    1e-3,
    ...Array.from({ length: 29 }, (_, at) => (at + 1) / 30),
    1 - 1e-3,
    1 - 1e-5,
  ];
  const last = vertices.length - 1;
  const distanceAt = (way) => {
    const edge = Math.min(Math.floor(way), last - 1);
    const [from, to] = [vertices[edge], vertices[edge + 1]];
    return measure(
      query,
      from.map((value, axis) => value + (way - edge) * (to[axis] - value)),
    );
  };
  const ways = [...vertices.slice(1).flatMap((_, edge) => fractions.map((t) => edge + t)), last];
  const samples = ways.map(distanceAt);
  return ways.flatMap((way, at) => {
    if (samples[at - 1] < samples[at] || samples[at + 1] < samples[at]) return [];
    const [from, to] = [ways[at - 1] ?? way, ways[at + 1] ?? way];
    return Math.min(
      samples[at],
      least((t) => distanceAt(from + t * (to - from)), 2, 25),
    );
  });
}

describe.each([
  ['plane', 'continent'],
  ['sphere', 'town'],
  ['sphere', 'antimeridian'],
  ['ellipsoid', 'continent'],
])('snap candidates on the %s, in the %s', (ground, name) => {
  const { measure } = GROUNDS[ground];
  const place = PLACES[name];
  const cell = measure([0, 0], [0, place.cell[1]]);

  it('are the local minima of a scan', () => {
    const random = seededRandom(SEED);
    const anywhere = () => [
      place.west + 64 * random() * place.cell[0],
      place.south + 64 * random() * place.cell[1],
    ];
    const roads = [2, 5, 21].map((length) => Array.from({ length }, anywhere));
    const { agreed } = indexesOn(
      ground,
      roads.map((vertices) => line(...vertices)),
    );
    for (const query of Array.from({ length: 4 }, anywhere)) {
      const found = agreed((index) => index.snapCandidates(query, 30 * cell));
      const expected = roads
        .flatMap((vertices, id) =>
          minimaAlong(vertices, query, measure).map((distance) => ({ id, distance })),
        )
        .filter(({ distance }) => distance <= 30 * cell)
        .sort((a, b) => a.distance - b.distance);
      expect(found).toMatchObject(
        expected.map(({ id, distance }) => ({ id, distance: expect.closeTo(distance, 2) })),
      );
    }
  });

  it('start with the nearest place of each outline, singly and in a batch', async () => {
    const items = makeFeatures(60, SEED, place);
    const { first, agreed } = indexesOn(ground, items);
    const queries = makeQueries(24, SEED, place);
    const radius = 6.1 * cell;
    const lists = agreed((index) => queries.map((query) => index.snapCandidates(query, radius)));
    queries.forEach((query, row) => {
      const nearest = first.within(query, radius, { outline: true });
      expect(new Set(lists[row].map(({ id }) => id)).size).toBe(nearest.length);
      for (const { id, distance } of nearest)
        expect(lists[row].find((hit) => hit.id === id).distance).toBeCloseTo(distance, 5);
    });
    const mask = Uint8Array.from(items, (_, id) => id % 2);
    const shown = lists.map((list) => list.filter(({ id }) => mask[id]));
    expect(
      queries.map((query) => first.snapCandidates(query, radius, { filter: (id) => mask[id] > 0 })),
    ).toEqual(shown);
    expect(
      agreed((index) =>
        index.snapCandidatesBatch(queries, radius, { mask, locate: true, threads: 3 }),
      ),
    ).toEqual(columnsOf(shown));
    expect(await first.snapCandidatesBatchAsync(queries, radius)).toEqual(
      columnsOf(lists, { locate: false }),
    );
  });
});

describe('snap candidates', () => {
  const pointsOf = (ground, geometry, query, radius = Infinity) =>
    indexesOn(ground, geometry)
      .agreed((index) => index.snapCandidates(query, radius))
      .map((hit) => hit.point.map((value) => Math.round(value * 100) / 100 + 0));

  it('are one on each leg of a hairpin', () => {
    const hairpin = line(...path(0, 0, 5, 0, 9, 0, 9, 0, 9, 3, 0, 3));
    expect(indexesOn('plane', hairpin).agreed((index) => index.snapCandidates([5, 1], 2))).toEqual([
      { id: 0, distance: 1, point: [5, 0], part: 0, segment: 0, along: 5 },
      { id: 0, distance: 2, point: [5, 3], part: 0, segment: 4, along: 16 },
    ]);
    expect(pointsOf('plane', hairpin, [10, -1])).toEqual(path(9, 0));
    expect(pointsOf('plane', hairpin, [-1, 1])).toEqual(path(0, 0, 0, 3, 9, 1));
  });

  it('take a ring or a closed line to have no ends', () => {
    for (const loop of [polygon(rectangle(0, 0, 4, 4)), line(...rectangle(0, 0, 4, 4))]) {
      expect(pointsOf('plane', loop, [-1, -1])).toEqual(path(0, 0));
      expect(pointsOf('plane', loop, [2, -1])).toEqual(path(2, 0, 2, 4));
      expect(pointsOf('plane', loop, [1, 1], 1)).toEqual(path(1, 0, 0, 1));
    }
  });

  it('include points, and lines of no length', () => {
    expect(pointsOf('plane', [point(1, 0), line([2, 0], [2, 0], [2, 0])], [0, 0])).toEqual(
      path(1, 0, 2, 0),
    );
  });

  it('count an edge over the antimeridian once', () => {
    for (const x of [179.5, 180, -179.5])
      expect(pointsOf('sphere', line([179, 0], [-179, 0]), [x, 0], 0)).toEqual([[x, 0]]);
    expect(pointsOf('sphere', line([179, 0], [-179, 0], [-178, 0]), [-179.5, 1])).toEqual(
      path(-179.5, 0),
    );
  });

  it('are those of the whole region where it is cut', () => {
    const cut = {
      type: 'MultiPolygon',
      coordinates: [[rectangle(170, 0, 180, 9)], [rectangle(-180, 0, -170, 9)]],
    };
    for (const query of path(179.9, 1, 180, 1, -175, 8, 178, -3)) {
      const [whole, halves] = [polygon(rectangle(170, 0, 190, 9)), cut].map((region) =>
        pointsOf('sphere', region, query)
          .map(([x, y]) => [(x + 360) % 360, y])
          .sort(),
      );
      expect(halves).toEqual(whole);
    }
  });

  it('ask a filter about each feature once', () => {
    const asked = [];
    const { first } = indexesOn('plane', polygon(rectangle(0, 0, 4, 4)));
    expect(first.snapCandidates([2, 2], 9, { filter: (id) => asked.push(id) > 0 })).toHaveLength(4);
    expect(asked).toEqual([0]);
  });
});
