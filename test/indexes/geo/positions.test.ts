import { Aabb, GeoIndex, MutableGeoIndex, MutableKdTree, PolygonIndex } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { ascending, expectError, runScript } from '../../support/expectations.js';

describe.each(backends)('positions on %s', (backend) => {
  const flat = [
    [0, 88],
    [1, 90],
    [5, -89],
    [40, 0],
  ];
  const high = flat.map((position, id) => (id === 1 ? position : [...position, 1000 * id]));

  it.each([GeoIndex, MutableGeoIndex])('%o ignores altitudes', (Index) => {
    const [plain, index] = [flat, high].map((rows) => new Index(rows, { backend }));
    expect([...index.entries()]).toEqual([...plain.entries()]);
    expect(index.kNearest([3, 4, 500], 4)).toEqual(plain.kNearest([3, 4], 4));
    expect(index.nearestBatch(high)).toEqual(plain.nearestBatch(flat));
    expect(index.range([30, -1, 0, 50, 1, 9])).toEqual([3]);
    expectError(() => index.nearest([1, 2, 3, 4]), RangeError, 'ERR_DIMENSION_MISMATCH', /2 or 3/);
  });

  it.each([GeoIndex, MutableGeoIndex])(
    '%o takes a box that is empty, or passes a pole',
    (Index) => {
      const index = new Index(flat, { backend });
      expect(ascending(index.range([-2, 87.5, 2, 91.5]))).toEqual([0, 1]);
      expect(index.range([0, -95, 9, -85])).toEqual([2]);
      expect(index.range(Aabb.empty(2))).toEqual([]);
      expectError(() => index.range([48, 120, 49, 121]), RangeError, 'ERR_OUT_OF_RANGE', /swapped/);
    },
  );

  it('changes and polygons ignore altitudes', () => {
    const index = new MutableGeoIndex([], { backend });
    index.addAll(high);
    index.update(index.add([1, 2, 3]), [4, 5, 6]);
    expect([0, 4, 5].map(index.get, index)).toEqual([[0, 88], [4, 5], undefined]);
    const regions = new PolygonIndex(
      {
        type: 'Polygon',
        coordinates: [
          [
            [0, 0],
            [9, 0],
            [0, 9],
          ],
        ],
      },
      { backend },
    );
    expect([regions.containing([1, 1, 70]), [...regions.locateBatch([[1, 1, 70]])]]).toEqual([
      [0],
      [0],
    ]);
  });

  it('a mask of idLimit flags covers every id', () => {
    const tree = new MutableKdTree(flat, { backend });
    tree.remove(0);
    const id = tree.add([7, 7]);
    expect([tree.size, tree.idLimit, tree.get(id), tree.get(0)]).toEqual([4, 5, [7, 7], undefined]);
    expect(
      tree.withinBatch([[7, 7]], Infinity, { mask: new Uint8Array(tree.idLimit) }).ids,
    ).toHaveLength(0);
  });
});

describe('PolygonIndex and the antimeridian', () => {
  const warningsOf = async (code) =>
    (await runScript(`import { PolygonIndex } from 'orthant';${code}`)).stderr.match(
      /ORTHANT_ANTIMERIDIAN.*FeatureIndex/g,
    ) ?? [];
  const build = (ring) =>
    `new PolygonIndex({ type: 'Polygon', coordinates: [${JSON.stringify(ring)}] });`;

  it('warns once of countries that were not cut', async () => {
    const code = `
      import { createRequire } from 'node:module';
      const require = createRequire(process.cwd() + '/');
      const world = require('world-atlas/countries-110m.json');
      const countries = require('topojson-client').feature(world, world.objects.countries);
      new PolygonIndex(countries).clone();`;
    expect(await warningsOf(code)).toHaveLength(1);
    expect(
      await warningsOf(
        build([
          [170, 0],
          [180, 0],
          [-180, 0],
          [-170, 0],
          [-170, 5],
          [-180, 5],
          [180, 5],
          [170, 5],
        ]),
      ),
    ).toHaveLength(1);
  });

  it('says nothing of a band round the world, or of a plane in metres', async () => {
    const rectangle = (x, y) =>
      build([
        [-x, -y],
        [x, -y],
        [x, y],
        [-x, y],
      ]);
    expect(await warningsOf(rectangle(180, 90) + rectangle(170, 500) + rectangle(100, 50))).toEqual(
      [],
    );
  });
});
