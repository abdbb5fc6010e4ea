import { FeatureIndex, GeometryArray, NO_ID } from 'orthant';
import { wgs84 } from 'orthant/wgs84';
import { describe, expect, it } from 'vitest';
import { backends } from '../../../support/backends.js';
import { expectError } from '../../../support/expectations.js';
import { distanceBetween, distanceTo, idsWhere, meet, partsOf, planar } from '../scan.js';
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

const SCENES = [
  ['plane', 'continent'],
  ['sphere', 'town'],
  ['sphere', 'arctic'],
  ['ellipsoid', 'continent'],
  ['ellipsoid', 'antimeridian'],
];

const reachesPole = (item) =>
  partsOf(item).some(({ vertices }) => vertices.some(([, y]) => y === 90));

describe.each(SCENES)('shapes as queries on the %s, in the %s', (ground, name) => {
  const { measure } = GROUNDS[ground];
  const place = PLACES[name];
  const items = makeFeatures(45, SEED, place);
  const shapes = makeFeatures(16, SEED + 1, place);
  const { first, agreed } = indexesOn(ground, items);
  const lists = shapes.map((shape) => first.kNearest(shape, Infinity));
  const radius = 4.1 * measure([0, 0], [0, place.cell[1]]);
  const tolerance = ground === 'plane' ? 1e-8 : 1e-3;

  it('give two places that lie on the shapes, and are as far apart as a scan says', () => {
    shapes.forEach((shape, row) => {
      expect(agreed((index) => index.kNearest(shape, Infinity))).toEqual(lists[row]);
      const zeros = lists[row].filter(({ distance }) => distance === 0).map(({ id }) => id);
      const touches = (item) => meet(item, shape) || (reachesPole(item) && reachesPole(shape));
      expect(zeros).toEqual(idsWhere(items, touches));
      for (const { id, distance, point, queryPoint } of lists[row].slice(0, 6)) {
        if (distance === 0) expect(queryPoint).toEqual(point);
        expect(Math.abs(measure(point, queryPoint) - distance)).toBeLessThan(tolerance);
        const asGiven = ([x, y]) => [x < place.west ? x + 360 : x, y];
        if (point[1] < 90) expect(distanceTo(items[id], asGiven(point), planar)).toBeLessThan(1e-8);
        if (queryPoint[1] < 90)
          expect(distanceTo(shape, asGiven(queryPoint), planar)).toBeLessThan(1e-8);
      }
    });
    const route = line(...makeQueries(2, SEED, place));
    for (const { id, distance } of first.kNearest(route, 14)) {
      const error = Math.abs(distance - distanceBetween(route, items[id], measure));
      expect(error).toBeLessThan(tolerance + 1e-6 * distance);
    }
  });

  it('give every shorter answer as the start of the whole', () => {
    shapes.forEach((shape, row) => {
      const all = lists[row];
      const maxDistance = all[20]?.distance ?? 0;
      const inReach = all.filter(({ distance }) => distance <= maxDistance);
      expect(agreed((index) => index.nearest(shape))).toEqual(all[0]);
      for (const k of [3, 18]) expect(first.kNearest(shape, k)).toEqual(all.slice(0, k));
      expect(first.kNearest(shape, 99, { maxDistance })).toEqual(inReach);
      expect(first.within(shape, maxDistance, { locate: true })).toEqual(inReach);
      expect(first.within(shape, maxDistance)).toEqual(
        inReach.map(({ id, distance }) => ({ id, distance })),
      );
      expect(first.countWithin(shape, maxDistance)).toBe(inReach.length);
      // The filter's own query must not disturb the search.
      const filter = (id) => first.countWithin(items[id], 0) > 0 && id % 5 === 3;
      expect([...first.neighbors(shape, { filter })]).toEqual(all.filter(({ id }) => id % 5 === 3));
    });
  });

  it('answer a batch as they answer one query', async () => {
    const array = GeometryArray.fromGeoJson(shapes);
    const mask = Uint8Array.from(items, (_, id) => id % 3);
    const shown = lists.map((all) =>
      all.filter(({ id, distance }) => mask[id] && distance <= radius),
    );
    const options = { maxDistance: radius, mask, locate: true };
    const rows = columnsOf(shown, { k: 3, shapes: true });
    expect(agreed((index) => index.kNearestBatch(array, 3, { ...options, threads: 3 }))).toEqual(
      rows,
    );
    expect(await first.kNearestBatchAsync(shapes, 3, options)).toEqual(rows);
    const within = columnsOf(shown, { shapes: true });
    expect(agreed((index) => index.withinBatch(array, Infinity, options))).toEqual(within);
    expect(await first.withinBatchAsync(array, Infinity, options)).toEqual(within);
    expect(await first.nearestBatchAsync({ type: 'FeatureCollection', features: shapes })).toEqual(
      columnsOf(lists, { k: 1, shapes: true, locate: false }),
    );
  });

  it('locate positions, and take an array of points as those', async () => {
    const positions = makeQueries(20, SEED, place);
    const found = positions.map((position) =>
      first.kNearest(position, 99, { maxDistance: radius }),
    );
    expect(positions.map((position) => first.within(position, radius, { locate: true }))).toEqual(
      found,
    );
    expect(agreed((index) => index.withinBatch(positions, radius, { locate: true }))).toEqual(
      columnsOf(found),
    );
    const points = GeometryArray.fromGeoJson([null, ...positions.map((each) => point(...each))]);
    const withQuery = found.map((hits, row) =>
      hits.map((hit) => ({ ...hit, queryPoint: positions[row], queryAlong: 0 })),
    );
    const options = { maxDistance: radius, locate: true };
    expect(agreed((index) => index.kNearestBatch(points, 2, options))).toEqual(
      columnsOf([[], ...withQuery], { k: 2, shapes: true }),
    );
    expect(await first.withinBatchAsync(points.slice(1, 21), radius, options)).toEqual(
      columnsOf(withQuery, { shapes: true }),
    );
  });
});

describe.each(backends)('shapes as queries on %s', (backend) => {
  const flat = (geometry, options?) =>
    new FeatureIndex(geometry, { backend, geographic: false, ...options });

  it('name both places, apart, crossing and inside', () => {
    const road = line([0, 0], [10, 0], [10, 10]);
    const ask = (feature, query) => flat(feature).nearest(query);
    expect(
      flat(road, { values: ['road'] }).nearest(line([20, 0], [16, 0], [13, 4], [20, 9])),
    ).toEqual({
      id: 0,
      value: 'road',
      distance: 3,
      point: [10, 4],
      part: 0,
      segment: 1,
      along: 14,
      queryPoint: [13, 4],
      queryAlong: 9,
    });
    expect(ask(road, line([12, 5], [6, 5], [6, -3]))).toMatchObject({
      distance: 0,
      point: [6, 0],
      along: 6,
      queryPoint: [6, 0],
      queryAlong: 11,
    });
    const park = polygon(rectangle(-5, -5, 20, 20));
    expect(ask(road, park)).toMatchObject({
      point: [0, 0],
      segment: 0,
      along: 0,
      queryPoint: [0, 0],
      queryAlong: NaN,
    });
    expect(ask(park, road)).toMatchObject({
      point: [0, 0],
      segment: -1,
      along: NaN,
      queryPoint: [0, 0],
      queryAlong: 0,
    });
    const frame = polygon(rectangle(-9, -9, 30, 30), rectangle(-5, -2, 20, 20));
    expect(ask(road, frame)).toMatchObject({ distance: 2, queryPoint: [0, -2], queryAlong: 5 });
    expect(ask(road, line())).toBeUndefined();
  });

  it('are within 0 only of what they meet', () => {
    const index = flat(polygon(rectangle(0, 0, 10, 10)));
    const beside = (lift) => index.countWithin(line([9, 11 + lift], [11, 9]), 0);
    expect([beside(0), beside(2 ** -49)]).toEqual([1, 0]);
  });

  it('find among many what a long, a hollow or a scattered shape is near', () => {
    const positions = makeQueries(1500, SEED, { west: 0, south: 0, cell: [1, 1] });
    const index = flat(positions.map((position) => point(...position)));
    for (const shape of [
      line([-3, 0.1], [70, 60.3]),
      polygon(path(0.1, 0, 64.2, 60, 60.3, 64, 0.1, 0)),
      polygon(rectangle(0.5, 0.5, 60.5, 60.5), rectangle(3.5, 3.5, 50.5, 57.5)),
      { type: 'MultiPoint', coordinates: positions.slice(0, 90).map(([x, y]) => [y + 0.3, x]) },
    ]) {
      const expected = positions.map((position) => distanceTo(shape, position, planar));
      const found = index.within(shape, 1.01);
      expect(found.map(({ id }) => id).sort((a, b) => a - b)).toEqual(
        [...expected.keys()].filter((id) => expected[id] <= 1.01),
      );
      expect(index.kNearest(shape, 30).map(({ id }) => id)).toEqual(
        found.slice(0, 30).map(({ id }) => id),
      );
    }
  });

  it('keep the shape that a lazy search began with', () => {
    const index = flat([1, 2, 3, 4, 5].map((x) => point(x, 0)));
    const shape = line([0, -1], [0, 1]);
    const lazy = index.neighbors(shape);
    shape.coordinates = path(9, 0, 9, 1);
    expect(index.nearest(shape).id).toBe(4);
    expect([...lazy].map(({ distance }) => distance)).toEqual([1, 2, 3, 4, 5]);
  });

  it('say which way an ambiguous edge goes', () => {
    const index = new FeatureIndex([point(0, 1), point(180, 2)], { backend, earth: wgs84 });
    const route = line([170, 0], [-170, 0]);
    for (const ask of [
      (options) => index.nearest(route, options).id,
      (options) => index.kNearest(route, 1, options)[0].id,
      (options) => index.neighbors(route, options).next().value.id,
      (options) => index.within(route, 3e5, options)[0].id,
      (options) => index.countWithin(route, 2e5, options) ^ 1,
      (options) => index.nearestBatch([route], options).ids[0],
      (options) => index.withinBatch(GeometryArray.fromGeoJson([route]), 3e5, options).ids[0],
    ]) {
      expect([ask({ antimeridian: 'literal' }), ask({ antimeridian: 'cross' })]).toEqual([0, 1]);
      expectError(() => ask(undefined), RangeError, 'ERR_MISSING_OPTION', /antimeridian/);
    }
  });

  it('fill the arrays of out, and mark what is missing', () => {
    const out = { queryAlong: new Float64Array(4), segments: new Int32Array(4) };
    const shapes = [line([3, 5], [3, 1]), null];
    const rows = flat(line([0, 0], [1, 0], [9, 0])).nearestBatch(shapes, { out, locate: true });
    expect([[...out.queryAlong], [...out.segments], [...rows.parts]]).toEqual([
      [4, NaN, 0, 0],
      [1, -1, 0, 0],
      [0, NO_ID],
    ]);
  });

  it('refuse bad input', () => {
    const index = new FeatureIndex(point(0, 0), { backend });
    const route = line([0, 0], [1, 1]);
    const offTheMap = GeometryArray.fromGeoJson([point(0, 0), point(0, 91)]);
    expectError(() => index.nearestBatch(offTheMap), RangeError, 'ERR_OUT_OF_RANGE', /1/);
    expectError(() => index.nearest(route, { outline: true }), TypeError, 'ERR_UNSUPPORTED');
    expectError(() => index.nearestBatch([route], { outline: true }), TypeError, 'ERR_UNSUPPORTED');
    expectError(() => index.nearest('here'), TypeError, 'ERR_INVALID_TYPE');
    expectError(() => index.within(route, 1, { locate: 1 }), TypeError, 'ERR_INVALID_TYPE');
    expectError(() => index.snapCandidates(route, 1), TypeError, 'ERR_INVALID_TYPE');
  });
});
