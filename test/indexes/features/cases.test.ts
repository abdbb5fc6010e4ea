import { FeatureIndex, RTree } from 'orthant';
import { wgs84 } from 'orthant/wgs84';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { collection, line, path, point, polygon, rectangle } from './scenes.js';

describe.each(backends)('in a plane on %s', (backend) => {
  const indexOf = (geometry, options?) =>
    new FeatureIndex(geometry, { backend, geographic: false, ...options });
  const frame = polygon(rectangle(0, 0, 10, 10), rectangle(2, 2, 8, 8));

  it('tells where on a feature the nearest place is', () => {
    const index = indexOf(
      [null, collection(point(50, 50), line(), frame, line([20, 0], [20, 0], [23, 4], [23, 9]))],
      { values: ['none', 'all'] },
    );
    const found = { id: 1, value: 'all' };
    expect(index.nearest([25, 6])).toEqual({
      ...found,
      distance: 2,
      point: [23, 6],
      part: 4,
      segment: 2,
      along: 7,
    });
    expect(index.nearest([5, 3, 99])).toEqual({
      ...found,
      distance: 1,
      point: [5, 2],
      part: 3,
      segment: 0,
      along: 3,
    });
    expect(index.nearest([50, 53])).toEqual({
      ...found,
      distance: 3,
      point: [50, 50],
      part: 0,
      segment: 0,
      along: 0,
    });
    expect(index.nearest([5, 0.5])).toEqual({
      ...found,
      distance: 0,
      point: [5, 0.5],
      part: 2,
      segment: -1,
      along: NaN,
    });
    expect(index.nearest([5, 0.5], { outline: true })).toMatchObject({
      distance: 0.5,
      point: [5, 0],
      along: 5,
    });
    expect(index.nearest([25, 6], { maxDistance: 1.9 })).toBeUndefined();
    expect([index.size, index.has(0), index.kNearest([0, 0], 9).length]).toEqual([2, true, 1]);
  });

  it('meets what only touches it, holds it or lies in it, and nothing in its hole', () => {
    const shapes = [
      [polygon(rectangle(10, 10, 12, 12)), true],
      [polygon(rectangle(-5, -5, 15, 15)), true],
      [polygon(rectangle(0.5, 0.5, 1, 1)), true],
      [polygon(rectangle(2, 2, 8, 8)), true],
      [line([9, 11], [11, 9]), true],
      [line([1, 1], [1, 1]), true],
      [point(8, 5), true],
      [polygon(rectangle(3, 3, 7, 7)), false],
      [polygon(rectangle(-5, -5, 15, 15), rectangle(-1, -1, 11, 11)), false],
      [line([9, 11 + 2 ** -49], [11, 9]), false],
      [line([11, 0], [12, 0]), false],
      [{ type: 'Feature', geometry: null }, false],
    ];
    for (const [shape, meets] of shapes) {
      expect(indexOf(frame).intersecting(shape)).toEqual(meets ? [0] : []);
      expect(indexOf(shape).intersecting(frame)).toEqual(meets ? [0] : []);
    }
  });

  it('has nothing inside overlapping holes, or in a hole outside the shell', () => {
    const index = indexOf(
      polygon(
        rectangle(0, 0, 9, 9),
        rectangle(1, 1, 5, 5),
        rectangle(3, 3, 7, 7),
        rectangle(20, 0, 29, 9),
      ),
    );
    expect(
      path(4, 4, 5, 4, 25, 5, 20, 5, 8, 8, 1, 1).map((at) => index.containing(at).length),
    ).toEqual([0, 0, 0, 0, 1, 1]);
  });

  it('is exact beside a slanted edge', () => {
    const index = indexOf([polygon(path(0, 0, 3, 1, 0, 1)), line([0, 0], [3, 1])]);
    expect(index.containing([1, 1 / 3])).toEqual([]);
    expect(index.containing([1, 1 / 3 + 2 ** -54])).toEqual([0]);
    expect(index.within([0.75, 0.25], 0).map(({ id }) => id)).toEqual([0, 1]);
  });

  it.each([2 ** -400, 2 ** 60, 2 ** 480])('works at a scale of %d', (scale) => {
    const squares = Array.from({ length: 40 }, (_, at) =>
      polygon(rectangle(...[4 * at, 0, 4 * at + 2, 2].map((value) => value * scale))),
    );
    const index = indexOf(squares);
    index.validate();
    expect(index.containing([81 * scale, scale])).toEqual([20]);
    expect(index.nearest([82.5 * scale, scale])).toMatchObject({ id: 20, distance: scale / 2 });
    expect(index.intersecting([81 * scale, -Infinity, 85 * scale, Infinity])).toEqual([20, 21]);
  });

  it('takes a query shape of any size, one after another', () => {
    const index = indexOf(Array.from({ length: 3000 }, (_, at) => point(at, 0)));
    for (const count of [3000, 2, 40, 1, 5]) {
      const coordinates = Array.from({ length: count }, (_, at) => [at, 0]);
      for (const type of ['MultiPoint', 'LineString'])
        expect(index.intersecting({ type, coordinates })).toEqual([...coordinates.keys()]);
    }
  });

  it('fills the arrays of out', async () => {
    const index = indexOf(line([0, 0], [9, 0]));
    const out = { points: new Float64Array(9), along: new Float64Array(9) };
    for (const ask of ['nearestBatch', 'nearestBatchAsync']) {
      expect((await index[ask]([3, 1], { out })).along.buffer).toBe(out.along.buffer);
      expect([...out.points.subarray(0, 2)]).toEqual([3, 0]);
    }
    const lists = index.withinBatch([4, 1, 5, 7], 2, { out: { ...out, ids: new Uint32Array(0) } });
    expect([[...lists.offsets], [...lists.ids], out.along[0]]).toEqual([[0, 1, 1], [0], 4]);
  });
});

describe('bad input', () => {
  it.each([
    [line([0, 0], [NaN, 1]), 'ERR_NON_FINITE', /position 1 in part 0 of feature 1/],
    [polygon(rectangle(0, 0, 1, 1), [[0]]), 'ERR_DIMENSION_MISMATCH', /part 1 of feature 1/],
    [line([0, '1']), 'ERR_INVALID_TYPE', /feature 1/],
    [line(1, 2), 'ERR_INVALID_TYPE', /feature 1/],
    [point(45, 120), 'ERR_OUT_OF_RANGE', /feature 1.*swapped/],
    [point(5e5, 45), 'ERR_OUT_OF_RANGE', /feature 1.*geographic: false/],
    [{ type: 'Polygon' }, 'ERR_INVALID_TYPE', /feature 1/],
    [{ type: 'Circle' }, 'ERR_OUT_OF_RANGE', /feature 1/],
    [[1, 2], 'ERR_INVALID_TYPE', /feature 1/],
    [line([170, 0], [-170, 0]), 'ERR_MISSING_OPTION', /feature 1/],
  ])('%j names its feature, and changes nothing', (bad, code, message) => {
    const index = new FeatureIndex([point(0, 0), point(1, 1)]);
    index.remove(0);
    const before = index.toBytes();
    const actions = [
      () => new FeatureIndex([null, bad]),
      () => index.addAll([point(2, 2), bad]),
      () => index.update(1, bad),
      () => new FeatureIndex().add(bad, 1),
    ];
    for (const action of actions) expectError(action, Error, code, message);
    expect(index.toBytes()).toEqual(before);
  });

  it('refuses what has no meaning', () => {
    const [round, flat] = [new FeatureIndex(), new FeatureIndex([], { geographic: false })];
    for (const [action, code] of [
      [() => new FeatureIndex([], { geographic: false, earth: wgs84 }), 'ERR_UNSUPPORTED'],
      [() => FeatureIndex.fromBytes(flat.toBytes(), { earth: wgs84 }), 'ERR_UNSUPPORTED'],
      [() => new FeatureIndex([], { geographic: false, antimeridian: 'cross' }), 'ERR_UNSUPPORTED'],
      [() => new FeatureIndex([], { antimeridian: 'short' }), 'ERR_OUT_OF_RANGE'],
      [() => round.join(flat), 'ERR_UNSUPPORTED'],
      [
        () => round.join(new FeatureIndex([], { earth: wgs84 }), { maxDistance: 1 }),
        'ERR_UNSUPPORTED',
      ],
      [() => round.join(new RTree()), 'ERR_INVALID_TYPE'],
      [() => round.join(round, { maxDistance: null }), 'ERR_INVALID_TYPE'],
      [() => round.within(point(0, 0), 1, { outline: true }), 'ERR_UNSUPPORTED'],
      [() => round.within([0, 0], -1), 'ERR_OUT_OF_RANGE'],
      [() => round.nearest([0, 91]), 'ERR_OUT_OF_RANGE'],
      [() => round.containingBatch([0, 0, 0, 91]), 'ERR_OUT_OF_RANGE'],
      [() => flat.intersecting([1, 0, 0, 1]), 'ERR_INVALID_BOX'],
      [() => round.update(0, null), 'ERR_UNKNOWN_ID'],
      [() => round.addAll([null, null], [3, 3]), 'ERR_DUPLICATE_ID'],
    ])
      expectError(action, Error, code);
  });
});
