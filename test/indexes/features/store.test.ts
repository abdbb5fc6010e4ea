import { FeatureIndex, GeometryArray } from 'orthant';
import { describe, expect, it } from 'vitest';
import { seal } from '../../../dist/core/bytes/header.js';
import { savedIndexes } from '../../every-index/saved.js';
import { geometryMaker, toWkb } from '../../geometry/random-geometries.js';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { seededRandom } from '../../support/random.js';
import { line, point, polygon } from './scenes.js';

const SEED = Number(process.env.ORTHANT_TEST_SEED ?? 1);

const geometriesOf = (index) => Array.from(index.entries(), ([, geometry]) => geometry);
const box = (west, south, east, north) =>
  polygon([
    [west, south],
    [east, south],
    [east, north],
    [west, north],
    [west, south],
  ]);

/** Every kind of geometry. A third lie about the antimeridian, written in each of the ways there are. */
function makeAnything(random) {
  let [centre, width] = [0, 2];
  const make = geometryMaker(random, () => {
    const x = centre + Math.round(8 * random() - 4) + (random() < 0.5 ? 0 : random());
    const wrapped = x > 180 && random() < 0.5 ? x - 360 : x;
    return [wrapped, 80 * random(), random(), random()].slice(0, width);
  });
  return () => {
    centre = random() < 0.3 ? 180 : 100 * random();
    width = 2 + Math.floor(3 * random() ** 3);
    return random() < 0.05 ? null : make();
  };
}

/** The index as the releases without forms saved it. */
function withoutForms(index) {
  return FeatureIndex.fromBytes(seal(index.toBytes().fill(0, 100, 112)));
}

describe.each(backends)('features on %s', (backend) => {
  it.each([{ antimeridian: 'cross' }, { geographic: false }])(
    'come back as they were given, with %j',
    async (conventions) => {
      const given = Array.from({ length: 400 }, makeAnything(seededRandom(SEED)));
      const options = { ...conventions, backend };
      const built = new FeatureIndex(given, options);
      const grown = new FeatureIndex([], options);
      grown.addAll(GeometryArray.fromGeoJson(given.slice(0, 200)));
      for (const geometry of given.slice(200)) grown.add(geometry);
      for (const index of [built, grown, grown.clone(), FeatureIndex.fromBytes(grown.toBytes())]) {
        index.validate();
        expect(JSON.stringify(geometriesOf(index))).toBe(JSON.stringify(given));
      }
      const others = [
        new FeatureIndex(given, { ...options, backend: 'js' }),
        new FeatureIndex(GeometryArray.fromGeoJson(given), { ...options, threads: 2 }),
        await FeatureIndex.buildAsync(GeometryArray.fromGeoJson(given), options),
        await FeatureIndex.buildAsync(given.values(), options),
      ];
      for (const other of others) expect(Buffer.compare(other.toBytes(), built.toBytes())).toBe(0);
    },
  );

  it('name the row of a GeometryArray whose coordinates cannot be indexed', () => {
    const many = Array(80).fill([0, 0]);
    const build = (position, geographic) => () => {
      const rows = [line(...many), line(...many, position, ...many)].map((row) => toWkb(row));
      return new FeatureIndex(GeometryArray.fromWkb(rows), { backend, geographic });
    };
    const where = /position 80 in part 0 of feature 1/;
    for (const geographic of [true, false])
      expectError(build([0, NaN], geographic), RangeError, 'ERR_NON_FINITE', where);
    expectError(build([1e200, 0], false), RangeError, 'ERR_OUT_OF_RANGE', where);
    expectError(build([5e5, 4e6], true), RangeError, 'ERR_OUT_OF_RANGE', /geographic: false/);
  });

  it('are repacked a little at each change, as they grow, churn and shrink', () => {
    const random = seededRandom(SEED);
    const anything = makeAnything(random);
    const make = () => (random() < 0.05 ? anything() : point(100 * random(), 80 * random()));
    const model = new Map(Array.from({ length: 5000 }, make).entries());
    const index = new FeatureIndex([...model.values()], { backend, antimeridian: 'cross' });
    let [{ block }, gradual, sudden] = [index, 0, 0];
    function change(edit) {
      const wasUnderWay = index.store.underWay !== undefined;
      edit();
      if (index.block === block) return;
      ({ block } = index);
      if (wasUnderWay) gradual++;
      else sudden++;
      index.validate();
      expect(JSON.stringify([...index.entries()])).toBe(
        JSON.stringify([...model].sort(([a], [b]) => a - b)),
      );
    }
    const remove = (id) => change(() => expect(index.remove(id)).toBe(model.delete(id)));
    for (let step = 0; step < 9000; step++) {
      const [id, geometry] = [Math.floor(random() * 9000), make()];
      if (step % 5 === 0) remove(id);
      else if (model.has(id)) change(() => model.set(id, geometry) && index.update(id, geometry));
      else change(() => model.set(id, geometry) && index.add(geometry, id));
    }
    const full = index.byteLength;
    expect(gradual).toBeGreaterThan(0);
    for (const id of [...model.keys()].slice(900)) remove(id);
    expect([gradual > 1, sudden, index.byteLength < full / 2]).toEqual([true, 0, true]);
    const fresh = new FeatureIndex([], { antimeridian: 'cross' });
    fresh.addAll([...model.values()], [...model.keys()]);
    expect(index.intersecting([20, 20, 60, 60])).toEqual(fresh.intersecting([20, 20, 60, 60]));
  });

  it('lose any of very many equal features', () => {
    const index = new FeatureIndex(Array(40_000).fill(point(1, 1)), { backend });
    for (let id = 39_999; id > 0; id -= 400) index.remove(id);
    index.validate();
    expect(index.intersecting([0, 0, 2, 2])).toHaveLength(39_900);
  });
});

describe('get and entries', () => {
  it('tell a missing feature from one without geometry, and end at a change', () => {
    const index = new FeatureIndex([point(1, 2), null]);
    index.add(point(3, 4), 9);
    expect([1, 2, 9].map((id) => index.get(id))).toEqual([null, undefined, point(3, 4)]);
    const entries = index.entries();
    expect(entries.next().value).toEqual([0, point(1, 2)]);
    index.remove(9);
    expectError(() => entries.next(), TypeError, 'ERR_INDEX_CHANGED');
  });

  it('give the simplest geometry of the same points where the bytes have no forms', () => {
    const multi = (...members) => ({
      type: `Multi${members[0].type}`,
      coordinates: members.map(({ coordinates }) => coordinates),
    });
    const holed = polygon(box(0, 0, 9, 9).coordinates[0], box(1, 1, 2, 2).coordinates[0]);
    const unchanged = [
      null,
      point(1, 2),
      multi(holed, box(20, 0, 21, 1)),
      multi(point(1, 2), point(3, 4)),
      { type: 'GeometryCollection', geometries: [holed, line([0, 0], [1, 1]), point(5, 5)] },
      multi(box(170, 0, 180, 9), box(-180, 0, -170, 9)),
      box(180, 0, 170, 9),
      box(-180, -90, 180, -60),
      line([179, 0], [-179, 1], [179, 2]),
    ];
    const changed = [
      [multi(point(1, 2, 3)), point(1, 2)],
      [box(179, 0, 181, 9), box(179, 0, -179, 9)],
      [point(), null],
    ];
    const index = withoutForms(
      new FeatureIndex([...unchanged, ...changed.map(([given]) => given)]),
    );
    const expected = [...unchanged, ...changed.map(([, simplest]) => simplest)];
    expect(geometriesOf(index)).toEqual(expected);
    index.addAll(Array(300).fill(point(1, 2, 3)));
    expect(geometriesOf(index)).toEqual([...expected, ...Array(300).fill(point(1, 2, 3))]);
  });

  it('give, for an index that a release saved, geometries that are answered for alike', () => {
    const files = savedIndexes().filter(({ name }) => name.startsWith('feature-index'));
    expect(files).toHaveLength(2);
    for (const { bytes } of files) {
      const saved = FeatureIndex.fromBytes(bytes);
      const conventions = saved.geographic ? { antimeridian: 'cross' } : { geographic: false };
      const again = new FeatureIndex(geometriesOf(saved), conventions);
      const distances = (index, at) => index.kNearest(at, Infinity).map((hit) => hit.distance);
      for (const at of [
        [0, 0],
        [179, 40],
      ])
        expect(distances(again, at)).toEqual(distances(saved, at));
    }
  });
});
