import { FeatureIndex, GeometryArray } from 'orthant';
import { wgs84 } from 'orthant/wgs84';
import { describe, expect, it } from 'vitest';
import { backends } from '../../../support/backends.js';
import { expectError, runScript } from '../../../support/expectations.js';
import { seededRandom } from '../../../support/random.js';
import { collection, line, path, point, polygon, rectangle } from '../scenes.js';
import { latticeShapes, PREDICATES } from './lattice.js';

const box = (...bounds) => polygon(rectangle(...bounds));
const plane = { geographic: false };
const RADIUS = 6_371_008.8;
const sine = (degrees) => Math.sin((degrees * Math.PI) / 180);
const plain = ({ offsets, ids }) => [[...offsets], [...ids]];

describe.each(backends)('on %s', (backend) => {
  const relations = (feature, shape, options?) => {
    const index = new FeatureIndex([feature], { ...options, backend });
    return PREDICATES.filter((predicate) => index.intersecting(shape, { predicate }).length > 0);
  };
  const overlap = (a, b, options?) => {
    const index = new FeatureIndex([a, b], { ...options, backend });
    return index.overlapAreas(index, [0, 1])[0];
  };
  const CONTAINS = ['intersects', 'contains', 'covers'];
  const EQUALS = ['intersects', 'contains', 'within', 'covers', 'coveredBy'];
  const arctic = polygon(path(0, 80, 120, 80, -120, 80));

  it('takes a cut at the antimeridian for no boundary', () => {
    const cut = collection(box(170, 0, 180, 10), box(-180, 0, -170, 10));
    expect(relations(cut, point(180, 5))).toEqual(CONTAINS);
    expect(relations(cut, line([-180, 2], [-180, 8]))).toEqual(CONTAINS);
    expect(relations(cut, [175, 2, -175, 8])).toEqual(CONTAINS);
    expect(relations(cut, box(170, 0, 190, 10))).toEqual(EQUALS);
    expect(relations(box(-180, -90, 180, 90), point(180, 0))).toEqual(CONTAINS);
    expect(relations(box(170, 0, 180, 10), box(-180, 0, -170, 10))).toEqual([
      'intersects',
      'touches',
    ]);
    const road = collection(line([179, 0], [180, 0]), line([-180, 0], [-179, 0]));
    expect(relations(road, point(180, 0))).toEqual(CONTAINS);
  });

  it('finds the hole that two halves leave between them', () => {
    const half = (x, side) =>
      polygon(
        path(0, 0, 9, 0, 9, 9, 0, 9, 0, 6, 3, 6, 3, 3, 0, 3).map(([run, y]) => [x + side * run, y]),
      );
    const ring = collection(half(180, -1), half(-180, 1));
    expect(relations(ring, [175, 1, -175, 8])).toEqual(['intersects', 'overlaps']);
  });

  it('takes a ring round a pole for the cap that it holds', () => {
    const options = { antimeridian: 'cross' };
    expect(relations(arctic, [-180, 80, 180, 90], options)).toEqual(EQUALS);
    expect(relations(arctic, point(10, 90), options)).toEqual(CONTAINS);
    const cap = 2 * Math.PI * RADIUS ** 2 * (1 - sine(80));
    expect(overlap(arctic, arctic, options) / cap).toBeCloseTo(1, 12);
    expect(overlap(arctic, box(0, 70, 90, 90), options) / cap).toBeCloseTo(1 / 4, 12);
  });

  it('takes a box without an area for a line or a point', () => {
    expect(relations(box(0, 0, 4, 4), [1, 1, 1, 1])).toEqual(CONTAINS);
    expect(relations(box(0, 0, 4, 4), [1, 1, 5, 1])).toEqual(['intersects', 'crosses']);
  });

  it('gives no area to shapes that only touch, however their edges round', () => {
    const random = seededRandom(1);
    for (let trial = 0; trial < 50; trial++) {
      // The upper triangle's base lies exactly on the lower one's slope, which no float64 holds.
      const [x, y] = [random(), random()].map((value) => Math.fround(0.1 + value));
      const lower = polygon(path(-13 * x, -13 * y, 36 * x, -13 * y, 36 * x, 36 * y));
      const upper = polygon(path(-2 * x, -2 * y, 10 * x, 10 * y, 29 * x, 29 * y, 3 * x, 40 * y));
      expect([overlap(lower, upper, plane), overlap(lower, upper)]).toEqual([0, 0]);
    }
  });

  it('has no tolerance', () => {
    const triangle = polygon(path(0, 0, 3, 1, 0, 1));
    expect(relations(triangle, point(1.5, 0.5), plane)).toEqual([
      'intersects',
      'covers',
      'touches',
    ]);
    expect(relations(triangle, point(1.5, 0.5 + 2 ** -53), plane)).toEqual(CONTAINS);
    expect(relations(triangle, point(1.5, 0.5 - 2 ** -54), plane)).toEqual([]);
  });

  it('tells whether three edges cross at one place that no double can hold', () => {
    // The two triangles leave a gap at (1/3, 1/3) only if the second one is drawn back.
    const wings = (y) =>
      collection(polygon(path(-1, 1, 1, 0, 3, 3)), polygon(path(0, 1, 1, y, -3, -3)));
    const diagonal = line([0, 0], [1, 1]);
    expect(relations(wings(-1), diagonal, plane)).toEqual(CONTAINS);
    expect(relations(wings(-1 - 2 ** -52), diagonal, plane)).toEqual(['intersects', 'crosses']);
  });

  it('measures the whole Earth, and a square of a metre', () => {
    const world = box(-180, -90, 180, 90);
    expect(overlap(world, world) / (4 * Math.PI * RADIUS ** 2)).toBeCloseTo(1, 13);
    expect(overlap(world, world, { earth: wgs84 }) / 510_065_621_724_088).toBeCloseTo(1, 13);
    const metre = 180 / Math.PI / RADIUS;
    expect(overlap(world, box(10, 60, 10 + 2 * metre, 60 + metre))).toBeCloseTo(1, 6);
    expect(overlap(box(5e5, 5e6, 5e5 + 2, 5e6 + 2), box(5e5 + 1, 0, 6e5, 5e6 + 1), plane)).toBe(1);
  });

  it('takes the antimeridian option of a query, and doubts a tall rectangle without it', () => {
    const index = new FeatureIndex([point(0, 0), point(179.5, 0)], { backend });
    for (const ring of [-178, -120].flatMap((x) => [
      rectangle(x, -25, -x, 25),
      rectangle(-x, -25, x, 25),
    ])) {
      const view = polygon(ring);
      expectError(() => index.intersecting(view), RangeError, 'ERR_MISSING_OPTION', /antimeridian/);
      expectError(() => index.intersectingBatch([view]), RangeError, 'ERR_MISSING_OPTION');
      for (const ask of [
        (options?) => index.within(view, 1, options)[0].id,
        (options?) => index.nearest(view, options).id,
        (options?) => index.nearestBatch([view], options).ids[0],
      ]) {
        expectError(ask, RangeError, 'ERR_MISSING_OPTION');
        expect([ask({ antimeridian: 'literal' }), ask({ antimeridian: 'cross' })]).toEqual([0, 1]);
      }
      expect(index.intersecting(view, { antimeridian: 'literal' })).toEqual([0]);
      expect([...index.intersectingBatch([view], { antimeridian: 'cross' }).ids]).toEqual([1]);
    }
    expect(index.intersecting(box(179, -1, -179, 1))).toEqual([1]);
  });

  it('filters and masks', async () => {
    const index = new FeatureIndex([box(0, 0, 4, 4), box(1, 1, 5, 5)], {
      backend,
      values: ['a', 'b'],
    });
    index.add(box(0, 0, 9, 9), 7, 'c');
    const filter = (id, value) => id === 0 || value === 'c';
    expect(index.containing([2, 2], { filter })).toEqual([0, 7]);
    expect(index.intersecting(point(2, 2), { filter, predicate: 'contains' })).toEqual([0, 7]);
    expect([[2, 2]].map(index.containing, index)).toEqual([[0, 1, 7]]);

    const positions = Array.from({ length: 300 }, (_, at) => [at % 7, 2]);
    const mask = Uint8Array.of(0, 1, 1);
    const lists = positions.map((position) =>
      index.containing(position, { filter: (id) => id !== 0 }),
    );
    const expected = [
      lists.reduce((ends, ids) => [...ends, ends.at(-1) + ids.length], [0]),
      lists.flat(),
    ];
    const points = positions.map((position) => point(...position));
    expect(plain(index.containingBatch(positions, { mask, threads: 2 }))).toEqual(expected);
    expect(plain(await index.containingBatchAsync(positions, { mask }))).toEqual(expected);
    expect(plain(index.intersectingBatch(points, { mask, threads: 2 }))).toEqual(expected);
    const column = GeometryArray.fromGeoJson(points);
    expect(plain(await index.intersectingBatchAsync(column, { mask }))).toEqual(expected);
  });

  it('writes into out', () => {
    const index = new FeatureIndex([box(0, 0, 2, 2)], { ...plane, backend });
    const out = { offsets: new Uint32Array(9), ids: new Uint32Array(9) };
    const found = index.intersectingBatch([null, point(1, 1)], { out });
    expect([plain(found), found.ids.buffer === out.ids.buffer]).toEqual([[[0, 0, 1], [0]], true]);
    const areas = new Float64Array(2);
    index.overlapAreas(index, [0, 0], { out: areas });
    expect([...areas]).toEqual([4, 0]);
  });

  it('answers in the background for both indexes as they were', async () => {
    const [a, b] = [1, 2].map(
      (seed) => new FeatureIndex(latticeShapes(40, seed), { ...plane, backend }),
    );
    a.remove(3);
    const options = [{}, { predicate: 'within' }, { maxDistance: 1 }];
    const joins = options.map((each) => a.join(b, each));
    const expected = [...joins, a.overlapAreas(b, joins[0])];
    const pending = [
      ...options.map((each) => a.joinAsync(b, each)),
      a.overlapAreasAsync(b, joins[0]),
    ];
    for (let id = 4; id < 40; id++) for (const index of [a, b]) index.update(id, point(99, id));
    expect(await Promise.all(pending)).toEqual(expected);
    await expect(a.joinAsync(b, { signal: AbortSignal.abort() })).rejects.toMatchObject({
      name: 'AbortError',
    });
  });
});

it('gives the same answers when batches are tiny', async () => {
  const script = `
    import { FeatureIndex } from 'orthant';
    import { latticeShapes } from './test/indexes/features/relate/lattice.js';
    const shapes = latticeShapes(30, 3);
    const index = new FeatureIndex(shapes);
    const pairs = await index.joinAsync(index, { predicate: 'overlaps' });
    console.log(JSON.stringify([pairs, await index.overlapAreasAsync(index, pairs), await index.intersectingBatchAsync(shapes)]));`;
  const [usual, tiny] = [
    await runScript(script),
    await runScript(script, { ORTHANT_BATCH_SIZE: '3' }),
  ];
  expect(Object.keys(JSON.parse(usual.stdout)[1]).length).toBeGreaterThan(10);
  expect(tiny.stdout).toBe(usual.stdout);
});

it('refuses what it cannot answer', () => {
  const [index, flat] = [new FeatureIndex([point(0, 0)]), new FeatureIndex([point(0, 0)], plane)];
  const refusals = [
    [
      () => index.intersecting(point(0, 0), { predicate: 'inside' }),
      RangeError,
      'ERR_OUT_OF_RANGE',
      /coveredBy/,
    ],
    [() => index.containing([0, 0], { filter: 1 }), TypeError, 'ERR_INVALID_TYPE', /filter/],
    [
      () => flat.intersecting(point(0, 0), { antimeridian: 'cross' }),
      TypeError,
      'ERR_UNSUPPORTED',
      /antimeridian/,
    ],
    [
      () => index.containingBatch([0, 0], { mask: new Uint8Array(0) }),
      RangeError,
      'ERR_OUT_OF_RANGE',
      /mask/,
    ],
    [
      () => index.join(index, { predicate: 'within', maxDistance: 1 }),
      TypeError,
      'ERR_UNSUPPORTED',
      /maxDistance/,
    ],
    [() => index.overlapAreas(flat, [0, 0]), TypeError, 'ERR_UNSUPPORTED', /planar/],
    [() => index.overlapAreas([], [0, 0]), TypeError, 'ERR_INVALID_TYPE', /other/],
    [() => index.overlapAreas(index, 0), TypeError, 'ERR_INVALID_TYPE', /pairs/],
    [() => index.overlapAreas(index, [0]), RangeError, 'ERR_OUT_OF_RANGE', /even/],
    [() => index.overlapAreas(index, [0, 1]), RangeError, 'ERR_UNKNOWN_ID', /id 1/],
  ];
  for (const refusal of refusals) expectError(...refusal);
});
