// Indexes that change while async batches read them.
import { FeatureIndex, MutableGeoIndex, MutableKdTree, RTree } from 'orthant';
import { wgs84 } from 'orthant/wgs84';
import { describe, expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { seededRandom } from '../support/random.js';

const SEED = Number(process.env.ORTHANT_TEST_SEED ?? 1);

const position = (random) => [40 * random(), 40 * random()];
/** So far apart that distances must be ranked from the items themselves. */
const integers = (random) => position(random).map((value) => Math.floor((value - 20) * 1e8));
const boxAt = ([x, y]) => [x, y, x + 1, y + 1];

function fence(random) {
  const [x, y] = position(random);
  const ring = [
    [x, y],
    [x + 0.2, y],
    [x, y + 0.2],
    [x, y],
  ];
  return random() < 0.8
    ? { type: 'Polygon', coordinates: [ring] }
    : { type: 'MultiLineString', coordinates: [ring, [position(random), [x, y]]] };
}

/** Each is large enough to be shared with its batches. */
const SUBJECTS = [
  { Index: FeatureIndex, size: 3000, item: fence, place: position },
  { Index: RTree, size: 8000, item: (random) => boxAt(position(random)), place: position },
  {
    Index: RTree,
    options: { precision: 'int32' },
    size: 8000,
    item: (random) => boxAt(integers(random)),
    place: integers,
  },
  { Index: MutableKdTree, size: 14_000, item: position, place: position },
  {
    Index: MutableKdTree,
    options: { precision: 'int32' },
    size: 14_000,
    item: integers,
    place: integers,
  },
  { Index: MutableGeoIndex, size: 6000, item: position, place: position },
  {
    Index: MutableGeoIndex,
    options: { earth: wgs84 },
    size: 6000,
    item: position,
    place: position,
  },
].map((subject) => ({
  ...subject,
  name: [subject.Index.name, ...Object.keys(subject.options ?? {})].join(' with '),
}));

const nextTurn = () => new Promise(setImmediate);
const answers = ({ ids, distances }) => [ids.join(), distances.join()];

describe.each(backends)('on %s', (backend) => {
  describe.each(SUBJECTS)('a $name', ({ Index, options, size, item, place }) => {
    const random = seededRandom(SEED);
    const many = (count, make) => Array.from({ length: count }, () => make(random));

    it('answers each batch as it was at the call, and holds what was put in it', async () => {
      const model = new Map(many(size, item).entries());
      const index = new Index([...model.values()], { ...options, backend });
      const add = (items) =>
        index.addAll(items).forEach((id, row) => void model.set(id, items[row]));
      function change(ids) {
        for (const id of new Set(ids.filter((id) => model.has(id)))) {
          const roll = random();
          if (roll < 0.4) index.update(id, model.set(id, item(random)).get(id));
          else if (roll < 0.7) expect([index.remove(id), model.delete(id)]).toEqual([true, true]);
          else add(many(1, item));
        }
      }

      const batches = [];
      for (let round = 0; round < 16; round++) {
        const queries = many(round % 4 === 0 ? 120 : 50, place);
        const expected = index.kNearestBatch(queries, 2);
        batches.push([index.kNearestBatchAsync(queries, 2), answers(expected)]);
        // The very items that the batch should find are changed, before it starts and while it runs.
        change([...expected.ids.subarray(0, 60)]);
        if (round % 3 > 0) await nextTurn();
        change([...expected.ids.subarray(60)]);
        if (round % 8 === 2) add(many(300, item));
        if (round % 8 === 3) add(Array(150).fill(item(random)));
        if (round % 8 === 5 && index.removeAll) {
          const doomed = [...model.keys()].filter(() => random() < 0.03);
          index.removeAll(doomed);
          for (const id of doomed) model.delete(id);
        }
        if (round % 8 === 6) index.validate();
        if (round % 8 === 7) await batches[round - 2][0];
      }
      const copies = [index.clone(), Index.fromBytes(index.toBytes(), options?.earth && options)];
      for (const [batch, expected] of batches) expect(answers(await batch)).toEqual(expected);

      const fresh = new Index([], { ...options, backend });
      fresh.addAll([...model.values()], [...model.keys()]);
      const queries = many(100, place);
      const expected = answers(fresh.kNearestBatch(queries, 2));
      for (const each of [index, ...copies]) {
        each.validate();
        expect(JSON.stringify([...each.entries()])).toBe(JSON.stringify([...model]));
        expect(answers(await each.kNearestBatchAsync(queries, 2))).toEqual(expected);
      }
    });

    it('is not copied for the sake of its batches', async () => {
      const index = new Index(many(size, item), { ...options, backend });
      // A tree that was packed tight makes room at its first changes, with or without batches.
      for (let id = 0; id < 100; id++) index.update(id, item(random));
      const buffers = new Set();
      for (let round = 0; round < 10; round++) {
        const batches = [];
        for (let edit = 0; edit < 4; edit++) {
          batches.push(index.nearestBatchAsync(many(30, place)));
          index.update(4 * round + edit, item(random));
          buffers.add(index.block.bytes.buffer);
        }
        await Promise.all(batches);
      }
      // It may still outgrow its block once.
      expect(buffers.size).toBeLessThanOrEqual(2);
    });
  });

  it('serves more batches at once than there is room for snapshots', async () => {
    const random = seededRandom(SEED);
    const index = new FeatureIndex(
      Array.from({ length: 3000 }, () => fence(random)),
      { backend },
    );
    const batches = Array.from({ length: 150 }, (_, round) => {
      index.update(0, { type: 'Point', coordinates: [60, round / 10] });
      return index.withinBatchAsync([[60, 0]], 2e6);
    });
    index.clear();
    const latitudes = (await Promise.all(batches)).map(({ points }) => points[1]);
    expect(latitudes).toEqual(batches.map((_, round) => round / 10));
  });

  it('joins two indexes as both were at the call', async () => {
    const random = seededRandom(SEED);
    const [left, right] = [0, 1].map(
      () =>
        new FeatureIndex(
          Array.from({ length: 3000 }, () => fence(() => 0.79 * random())),
          { backend },
        ),
    );
    const joins = [];
    for (let round = 0; round < 3; round++) {
      const expected = left.join(right);
      joins.push([left.joinAsync(right), expected]);
      for (let at = 0; at < 100; at += 2) {
        left.remove(expected[at]);
        right.update(expected[at + 1], fence(random));
      }
    }
    const pairs = (ids) =>
      Float64Array.from({ length: ids.length / 2 }, (_, at) => 1e4 * ids[2 * at] + ids[2 * at + 1])
        .sort()
        .join();
    for (const [join, expected] of joins) expect(pairs(await join)).toBe(pairs(expected));
  });
});
