import * as orthant from 'orthant';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { TraversalStack } from '../../dist/indexes/mesh/fallback/traversal-stack.js';
// The modules themselves, whose calls a test can count.
import * as unbundled from '../../dist/index.js';
import { Collector } from '../../dist/search/neighbors/collector.js';
import { scanClosest, scanHits } from '../search/hierarchy/scans.js';
import { makeRays, makeTriangles, rayOf, soupOf } from '../search/hierarchy/scenes.js';
import { backends } from '../support/backends.js';
import { makePoints } from '../support/points.js';
import { metricModel, scan } from '../support/scan.js';
import { catalog } from './catalog.js';

const { MeshBvh } = orthant;
afterEach(() => vi.restoreAllMocks());

/** How often `work` calls a method of the js backend. */
function callsOf(prototype, method, work) {
  const spy = vi.spyOn(prototype, method);
  work();
  const { length } = spy.mock.calls;
  spy.mockRestore();
  expect(length).toBeGreaterThan(0);
  return length;
}

/** The same kind of item, as far away as its index allows. */
function farFrom(item, { name, options }) {
  if (name === 'feature-index-geographic') return { type: 'Point', coordinates: [0, -89.9] };
  if (name.includes('geo')) return [-item[0], -89.9];
  if (item instanceof orthant.Segment) return item.scaled(1e15);
  const deep = (value) => {
    if (typeof value === 'number') return options.precision === 'int32' ? -2e9 : value - 1e15;
    if (Array.isArray(value)) return value.map(deep);
    return value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).map(([key, field]) => [key, deep(field)]))
      : value;
  };
  return deep(item);
}

const ODDITIES = {
  'one far outlier': (items, entry) => items.with(7, farFrom(items[7], entry)),
  'a mass of equal items': (items) =>
    items.map((item, id) => (id % 8 === 3 ? item : items[id % 2])),
};

describe.each(Object.keys(ODDITIES))('with %s', (oddity) => {
  it.each(catalog)('$name agrees with a scan', (entry) => {
    const change = (items) => ODDITIES[oddity](items, entry);
    const data =
      entry.Index === MeshBvh
        ? { positions: Float64Array.from(change(makeTriangles(600, 1)).flat()) }
        : change(entry.data(600, 1));
    const expected = entry.expected(data);
    for (const backend of backends) {
      const index = new entry.Index(data, { ...entry.options, backend });
      index.validate();
      expect(entry.ask(index)).toEqual(expected);
    }
  });
});

describe.each(['KdTree', 'MutableKdTree', 'BallTree', 'VpTree', 'RTree'])('%s in int32', (name) => {
  const itemsOf = (points) =>
    name === 'RTree' ? points.map((point) => [...point, ...point]) : points;
  // Seen from far along x, these differ by less than float64 can tell.
  const masses = makePoints(900, 2, 1, 'lattice').map(([x, y], id) => [
    x === 0 ? -5 : 0,
    id < 600 ? y + 1 : y,
  ]);
  const queries = [
    [2 ** 31 - 1, 0],
    [2 ** 40, 2],
    [2 ** 27, 9],
    [2 ** 53 - 1, 1],
  ];

  it.each(
    backends.flatMap((backend) =>
      ['euclidean', { minkowski: 3 }].map((metric) => [backend, metric]),
    ),
  )('ranks masses of equal points exactly from afar on %s, by %o', (backend, metric) => {
    const index = new orthant[name](itemsOf(masses), { backend, metric, precision: 'int32' });
    const mask = Uint8Array.from(masses, (_, id) => +(id % 3 > 0));
    for (const query of queries) {
      const all = scan(masses, query, metricModel(metric, 'int32'));
      for (const k of [1, 5, 120]) expect(index.kNearest(query, k)).toEqual(all.slice(0, k));
      const maxDistance = all[0].distance;
      expect(index.kNearest(query, 99, { maxDistance })).toEqual(
        all.filter(({ distance }) => distance <= maxDistance).slice(0, 99),
      );
      const visible = all.filter(({ id }) => mask[id]).map(({ id }) => id);
      expect([...index.kNearestBatch([query], 70, { mask }).ids]).toEqual(visible.slice(0, 70));
    }
  });

  it('looks at few of 20,000 equal points from afar', () => {
    const index = new unbundled[name](itemsOf(Array(20_000).fill([3, 4])), {
      backend: 'js',
      precision: 'int32',
    });
    expect(
      callsOf(Collector.prototype, 'offer', () => expect(index.nearest([2 ** 30, 7]).id).toBe(0)),
    ).toBeLessThan(1000);
  });
});

describe('MeshBvh', () => {
  const triangles = makeTriangles(3000, 1);
  const rays = makeRays(30, 2);
  const zeroed = [...triangles.slice(0, 50), ...Array(5000).fill(Array(9).fill(0))];
  const visits = (rows, ask, precision?) => {
    const mesh = new unbundled.MeshBvh(soupOf(rows), { backend: 'js', precision });
    return callsOf(TraversalStack.prototype, 'pop', () => ask(mesh));
  };

  it.each([
    ['float32', -1e15],
    ['float64', -3.4e38],
    ['float64', -1e150],
  ])('in %s visits few more nodes for a vertex at %d', (precision, height) => {
    const cast = (mesh) => mesh.castRayBatch([...rays, [0, 0, 2, 0, 0, -1]]);
    const spiked = triangles.with(9, triangles[9].with(2, height));
    expect(visits(spiked, cast, precision)).toBeLessThan(2 * visits(triangles, cast, precision));
  });

  it('visits few of a mass of equal triangles', () => {
    expect(visits(zeroed, (mesh) => mesh.closestPoint([1e-3, 0, 0]))).toBeLessThan(40);
    expect(visits(zeroed, (mesh) => mesh.castRayAll(rayOf([0, 0, -1, 0, 0, 1])))).toBeLessThan(40);
    const quads = Array.from({ length: 5000 }, (_, id) => [
      0,
      0,
      0,
      id % 2,
      1 - (id % 2),
      0,
      1,
      1,
      0,
    ]);
    expect(visits(quads, (mesh) => mesh.castRay(rayOf([0.2, 0.7, -1, 0, 0, 1])))).toBeLessThan(40);
  });

  it.each(backends)(
    'finds the copies again once a refit has parted them, on %s',
    async (backend) => {
      const mesh = new MeshBvh(soupOf(zeroed), { backend });
      expect((await mesh.closestPointBatchAsync([0, 0, 0])).ids[0]).toBe(50);
      const parted = makeTriangles(zeroed.length, 3);
      mesh.refit(parted.flat());
      for (const ray of rays.slice(0, 8)) {
        expect(mesh.closestPoint(ray.slice(0, 3))).toEqual(
          scanClosest(parted, ray.slice(0, 3), 'float64'),
        );
        expect(mesh.castRay(rayOf(ray))?.id).toBe(scanHits(parted, ray, 'float64')[0]?.[0]);
      }
    },
  );
});
