import { FeatureIndex } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { ascending, expectError } from '../../support/expectations.js';
import { seededRandom } from '../../support/random.js';
import { holds, meet } from './scan.js';
import { line, makeFeatures, makeQueries, PLACES, point, polygon, rectangle } from './scenes.js';

const SEED = Number(process.env.ORTHANT_TEST_SEED ?? 1);

describe.each(backends)('changes on %s', (backend) => {
  it('leave an index that answers as a map of its features does', () => {
    const random = seededRandom(SEED);
    const pick = (list) => list[Math.floor(random() * list.length)];
    const stock = makeFeatures(200, SEED, PLACES.antimeridian);
    const queries = makeQueries(50, SEED, PLACES.antimeridian);
    let index = new FeatureIndex(stock.slice(0, 30), { backend });
    const model = new Map(stock.slice(0, 30).entries());
    const idsWhere = (test) => ascending(model.keys()).filter((id) => test(model.get(id)));
    for (let step = 0; step < 2400; step++) {
      const [item, id] = [pick(stock), pick([...model.keys()])];
      // It grows, churns, and then shrinks to nothing.
      const luck = random() + (step < 800 ? -0.3 : step < 1600 ? 0 : 0.5);
      if (luck < -0.29) {
        const items = [item, pick(stock), pick(stock)];
        index.addAll(items).forEach((added, row) => model.set(added, items[row]));
      } else if (luck < 0.3 || id === undefined) {
        model.set(index.add(item, step % 9 ? undefined : index.idLimit + 1000), item);
      } else if (luck < 0.7) {
        index.update(id, item);
        model.set(id, item);
      } else expect(index.remove(id)).toBe(model.delete(id));
      if (step % 80 > 0) continue;
      index.validate();
      if (step % 400 === 0) index = FeatureIndex.fromBytes(index.toBytes(), { backend });
      const query = pick(queries);
      expect(index.size).toBe(model.size);
      expect(index.containing(query)).toEqual(idsWhere((each) => holds(each, query)));
      expect(index.intersecting(item)).toEqual(idsWhere((each) => meet(each, item)));
      const fresh = new FeatureIndex();
      fresh.addAll([...model.values()], [...model.keys()]);
      expect(index.kNearest(query, 6)).toEqual(fresh.kNearest(query, 6));
      expect(ascending(index.join(new FeatureIndex(item)))).toEqual(
        ascending(fresh.join(new FeatureIndex(item))),
      );
    }
  });

  it('take memory that follows what the index holds', () => {
    const fence = (at) => polygon(rectangle(at / 100, 0, at / 100 + 1, 1));
    const index = new FeatureIndex(
      Array.from({ length: 4000 }, (_, at) => fence(at)),
      { backend },
    );
    const full = index.byteLength;
    for (let step = 0; step < 12_000; step++) index.update(step % 7, fence(step % 4000));
    expect(index.byteLength).toBeLessThan(2.5 * full);
    for (let id = 10; id < 4000; id++) index.remove(id);
    expect(index.byteLength).toBeLessThan(full / 5);
  });

  it('measure a line afresh that takes the room of another', () => {
    const index = new FeatureIndex(line([0, 0], [1, 0]), { backend, geographic: false });
    for (let length = 1; length < 9; length++) {
      index.update(0, line([0, 0], [length, 0], [length, 5]));
      expect(index.nearest([99, 2]).along).toBe(length + 2);
    }
  });

  it('keep values, and never bring an id back', () => {
    const index = new FeatureIndex([point(0, 0), point(1, 0)], { backend, values: ['a', 'b'] });
    index.remove(1);
    expect([index.add(point(2, 0), undefined, 'c'), index.has(1), index.remove(1)]).toEqual([
      2,
      false,
      false,
    ]);
    index.update(0, point(3, 0));
    const copies = [
      index.clone(),
      FeatureIndex.fromBytes(index.toBytes(), {
        values: new Map([
          [0, 'a'],
          [2, 'c'],
        ]),
      }),
    ];
    index.clear();
    expect([index.size, index.nearest([0, 0]), index.add(null)]).toEqual([0, undefined, 0]);
    for (const copy of copies) {
      expect(copy.kNearest([0, 0], 9).map(({ value }) => value)).toEqual(['c', 'a']);
      expect(copy.add(null)).toBe(3);
    }
  });

  it('end an iterator, but reach no running batch and no worker', async () => {
    const index = new FeatureIndex([point(0, 0), point(1, 0)], { backend, shared: true });
    const shared = FeatureIndex.fromBytes(index.toBytes());
    const iterator = index.neighbors([0, 0]);
    iterator.next();
    index.add(point(5, 0));
    const running = index.nearestBatchAsync([0, 0]);
    index.remove(0);
    expectError(() => iterator.next(), TypeError, 'ERR_INDEX_CHANGED');
    expect([(await running).ids[0], shared.nearest([0, 0]).id, index.nearest([0, 0]).id]).toEqual([
      0, 0, 1,
    ]);
    expect(index.toBytes().buffer).toBeInstanceOf(SharedArrayBuffer);
  });
});
