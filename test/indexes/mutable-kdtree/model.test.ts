// Random sequences of changes, against a Map.
import { deepStrictEqual as same } from 'node:assert';
import fc from 'fast-check';
import { GeoIndex, MutableGeoIndex, MutableKdTree } from 'orthant';
import { it } from 'vitest';
import { backends } from '../../support/backends.js';
import { ascending } from '../../support/expectations.js';
import { chordOracle, makePositions } from '../../support/globe.js';
import { makePoints, SHAPES } from '../../support/points.js';
import { seededRandom } from '../../support/random.js';
import { euclideanModel, rounding, scan } from '../../support/scan.js';

/** Each makes `count` changes of one kind to `world.indexes` and to `world.model`. */
const STEPS = {
  add: (world, count) => world.points(count).forEach((point) => world.add(point)),
  addSorted: (world, count) =>
    world
      .points(2 * count)
      .sort((a, b) => a[0] - b[0])
      .forEach((point) => world.add(point)),
  addEqual(world, count) {
    const [point] = world.points(1);
    for (let i = 0; i < 2 * count; i++) world.add(point);
  },
  addSparse(world, count) {
    for (const point of world.points(count)) {
      const id = world.below(4e9);
      if (!world.model.has(id)) world.add(point, id);
    }
  },
  addAll(world, count) {
    const points = world.points(count);
    const ids = Uint32Array.from(points, (_, row) => world.next + row);
    for (const index of world.indexes) same(index.addAll(points), ids);
    points.forEach((point, row) => world.model.set(ids[row], point));
    world.next += count;
  },
  update(world, count) {
    const ids = [...world.model.keys()];
    for (const point of ids.length > 0 ? world.points(count) : []) {
      const id = ids[world.below(ids.length)];
      for (const index of world.indexes) index.update(id, point);
      world.model.set(id, point);
    }
  },
  remove(world, count) {
    const ids = [...world.model.keys(), 0];
    for (let i = 0; i < 2 * count; i++) world.remove(ids[world.below(ids.length)]);
  },
  removeOldest: (world, count) =>
    [...world.model.keys()].slice(0, 3 * count).forEach((id) => world.remove(id)),
  removeAll(world, count) {
    const held = [...world.model.keys()];
    const start = world.below(held.length);
    // A run of ids or a scattering of them, with one repeated and some that no point has.
    const chosen =
      count % 2 ? held.slice(start, start + count) : held.filter(() => world.below(400) < count);
    const ids = [...chosen, ...chosen.slice(0, 1), world.next, -1, 0.5, NaN];
    for (const index of world.indexes) same(index.removeAll(ids), chosen.length);
    for (const id of chosen) world.model.delete(id);
  },
  removeOutside(world) {
    const corners = world.points(5);
    const box = [Math.min, Math.max].flatMap((pick) =>
      corners[0].map((_, axis) => pick(...corners.map((corner) => corner[axis]))),
    );
    const kept = new Map(world.inBox(world.model, box).map((id) => [id, world.model.get(id)]));
    for (const index of world.indexes) same(index.removeOutside(box), world.model.size - kept.size);
    world.model = kept;
  },
  reopen(world, count) {
    world.indexes = world.indexes.map((index) =>
      count % 2
        ? index.clone()
        : index.constructor.fromBytes(index.toBytes(), { backend: index.backend.name }),
    );
  },
  clear(world, count) {
    if (count > 1) return;
    for (const index of world.indexes) index.clear();
    world.model.clear();
    world.next = 0;
  },
};

function run({ steps, seed }, { create, makeRows, oracle, stored, inBox }) {
  const random = seededRandom(seed);
  const world = {
    indexes: backends.map(create),
    model: new Map(),
    next: 0,
    inBox,
    below: (limit) => Math.floor(random() * limit),
    points: (count) => makeRows(count, world.below(1e9)),
    add(point, id) {
      const expected = id ?? world.next;
      for (const index of world.indexes) same(index.add(point, id), expected);
      world.model.set(expected, point);
      world.next = Math.max(world.next, expected + 1);
    },
    remove(id) {
      const held = world.model.delete(id);
      for (const index of world.indexes) same([index.has(id), index.remove(id)], [held, held]);
    },
  };
  for (const [step, count] of steps) {
    STEPS[step](world, count);
    const [a, b] = world.points(2);
    const box = [Math.min, Math.max].flatMap((pick) => a.map((x, axis) => pick(x, b[axis])));
    const all = oracle(world.model, a);
    const inside = ascending(inBox(world.model, box));
    for (const index of world.indexes) {
      index.validate();
      same(index.size, world.model.size);
      same(index.nearest(a), all[0]);
      same(index.kNearest(a, 40), all.slice(0, 40));
      same(index.countWithin(a, Infinity), all.length);
      same(ascending(index.range(box)), inside);
      // This depends on the shape of the tree.
      same(index.kNearest(b, 5, { epsilon: 2 }), world.indexes[0].kNearest(b, 5, { epsilon: 2 }));
    }
  }
  const entries = ascending(world.model.keys()).map((id) => [id, world.model.get(id).map(stored)]);
  for (const index of world.indexes) {
    same([...index.entries()], entries);
    same(index.toBytes().length, world.indexes[0].toBytes().length);
  }
}

const history = {
  seed: fc.nat(),
  steps: fc.array(
    fc.tuple(fc.constantFrom(...Object.keys(STEPS)), fc.constantFrom(1, 6, 33, 150, 400)),
    { minLength: 8, maxLength: 14 },
  ),
};

it('MutableKdTree follows a model through any changes', () => {
  const scenes = fc.record({
    ...history,
    dimensions: fc.constantFrom(1, 2, 3, 7),
    precision: fc.constantFrom('float32', 'float64'),
    shape: fc.constantFrom(...Object.keys(SHAPES)),
    capacity: fc.constantFrom(0, 0, 500),
    shared: fc.boolean(),
  });
  const check = ({ steps, seed, shape, ...options }) => {
    const { dimensions, precision } = options;
    const round = rounding(precision);
    const holds = (box, point) =>
      point.every(
        (x, axis) => round(x) >= round(box[axis]) && round(x) <= round(box[dimensions + axis]),
      );
    run(
      { steps, seed },
      {
        create: (backend) => new MutableKdTree([], { ...options, backend }),
        makeRows: (count, from) => makePoints(count, dimensions, from, shape),
        oracle: (model, query) => scan(model, query, euclideanModel(precision)),
        stored: round,
        inBox: (model, box) => [...model.keys()].filter((id) => holds(box, model.get(id))),
      },
    );
  };
  fc.assert(fc.property(scenes, check), { numRuns: 20, endOnFailure: true });
});

it('MutableGeoIndex follows a model through any changes', () => {
  const place = fc.constantFrom('globe', 'graticule', 'pole', 'antimeridian');
  const check = (scene) =>
    run(scene, {
      create: (backend) => new MutableGeoIndex([], { backend }),
      makeRows: (count, from) => makePositions(count, from, scene.place),
      oracle: chordOracle,
      stored: (degrees) => degrees,
      inBox(model, box) {
        const ids = [...model.keys()];
        return new GeoIndex([...model.values()]).range(box).map((row) => ids[row]);
      },
    });
  fc.assert(fc.property(fc.record({ ...history, place }), check), {
    numRuns: 8,
    endOnFailure: true,
  });
});
