import fc from 'fast-check';
import { Aabb, Ball, Bvh, Capsule, Cuboid, MeshBvh, NO_ID, Ray, Triangle } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { ascending, expectError } from '../../support/expectations.js';
import { SHAPES } from '../../support/points.js';
import { seededRandom } from '../../support/random.js';
import { scanCrossed, scanIntersecting } from '../../search/hierarchy/scans.js';
import { makeBoxes, makeRays, makeTriangles, rayOf } from '../../search/hierarchy/scenes.js';

const listsOf = ({ offsets, ids }) =>
  Array.from(offsets.subarray(1), (end, row) => [...ids.subarray(offsets[row], end)]);

/** The total area of the inner boxes, to which the cost of a random ray is proportional. */
function costOf(bvh) {
  const area = ({ min, max }) =>
    [0, 1, 2].reduce(
      (sum, i) => sum + (max[i] - min[i]) * (max[(i + 1) % 3] - min[(i + 1) % 3]),
      0,
    );
  return bvh.flatten((aabb, entry) => (entry === NO_ID ? 0 : area(aabb))).reduce((a, b) => a + b);
}

describe.each(backends)('Bvh on %s', (backend) => {
  const scene = fc.record({
    seed: fc.nat(),
    count: fc.nat(300),
    dimensions: fc.constantFrom(1, 2, 3, 3, 5),
    shape: fc.constantFrom(...Object.keys(SHAPES)),
    precision: fc.constantFrom('float32', 'float64'),
    range: fc.constantFrom({}, { near: 0.3, far: 1.1 }),
  });

  it('equals a scan', () => {
    const property = fc.property(scene, ({ seed, count, dimensions, shape, precision, range }) => {
      const boxes = makeBoxes(count, dimensions, seed, shape);
      const bvh = new Bvh(boxes.flat(), { dimensions, precision, backend });
      bvh.validate();
      const rays = makeRays(8, seed + 1, shape, dimensions);
      const crossed = rays.map((row) => scanCrossed(boxes, row, precision, range));
      expect(rays.map((row) => bvh.traverse(rayOf(row), range))).toEqual(crossed);
      expect(rays.map((row) => [...bvh.traverseIterator(rayOf(row), range)])).toEqual(crossed);
      expect(listsOf(bvh.traverseBatch(rays, { ...range, threads: 2 }))).toEqual(crossed);
      const queries = [
        ...makeBoxes(6, dimensions, seed + 2, shape),
        [...Array(dimensions).fill(-Infinity), ...Array(dimensions).fill(Infinity)],
      ];
      const met = queries.map((query) => scanIntersecting(boxes, query, precision));
      expect(queries.map((query) => ascending(bvh.intersecting(query)))).toEqual(met);
      expect(listsOf(bvh.intersectingBatch(queries)).map(ascending)).toEqual(met);
    });
    fc.assert(property, { numRuns: 25 });
  });

  it('equals a scan after updates of any size, and stays tight', () => {
    const property = fc.property(scene, ({ seed, count, dimensions, shape, precision }) => {
      const boxes = makeBoxes(count + 1, dimensions, seed, shape);
      let bvh = new Bvh(boxes, { precision, backend });
      const random = seededRandom(seed);
      for (let round = 0; round < 30; round++) {
        const length = round % 15 === 14 ? count : Math.floor(random() * 6);
        const ids = Array.from({ length }, () => Math.floor(random() * boxes.length));
        const moved = makeBoxes(length, dimensions, seed + round + 1, shape);
        ids.forEach((id, row) => (boxes[id] = moved[row]));
        bvh.update(ids, moved);
        if (round % 5 !== 3) continue;
        bvh = Bvh.fromBytes(bvh.toBytes(), { backend });
        expect(bvh.isTight()).toBe(true);
        const [ray] = makeRays(1, round, shape, dimensions);
        expect(bvh.traverse(rayOf(ray))).toEqual(scanCrossed(boxes, ray, precision));
      }
    });
    fc.assert(property, { numRuns: 15 });
  });

  it.each([1, 2000])('stays as cheap to search as a fresh build, %d moves at a time', (length) => {
    const random = seededRandom(1);
    const boxAt = (min) => [...min, ...min.map((low) => low + 0.01)];
    const boxes = Array.from({ length: 2000 }, () => boxAt([random(), random(), random()]));
    const bvh = new Bvh(boxes, { backend });
    const { byteLength } = bvh;
    for (let move = 0; move < 8000; move += length) {
      const ids = Array.from({ length }, (_, i) => (move + i) % boxes.length);
      const step = move < 4000 ? 0.1 : 1;
      for (const id of ids)
        boxes[id] = boxAt(boxes[id].slice(0, 3).map((low) => (low + step * random()) % 1));
      bvh.update(
        ids,
        ids.map((id) => boxes[id]),
      );
      if ((move + length) % 2000 > 0) continue;
      expect(costOf(bvh) / costOf(new Bvh(boxes, { backend }))).toBeLessThan(1.5);
      expect(bvh.byteLength).toBeLessThan(3 * byteLength);
    }
  });

  it('casts rays at meshes, or through a callback, as a scan does', () => {
    const shapes = makeTriangles(150, 1, 'tenths').map((positions) => new MeshBvh({ positions }));
    const bvh = new Bvh(shapes, { backend, precision: 'float32' });
    const boxes = new Bvh(
      shapes.map((shape) => shape.aabb()),
      { backend },
    );
    const reopened = Bvh.fromBytes(bvh.toBytes(), { shapes });
    for (const ray of makeRays(40, 2, 'tenths').map(rayOf)) {
      const near = 0.2;
      const [first] = shapes
        .flatMap((shape, id) => shape.castRayAll(ray, { near }).map((hit) => ({ ...hit, id })))
        .sort((a, b) => a.timeOfImpact - b.timeOfImpact);
      for (const index of [bvh, bvh.clone(), reopened])
        expect(index.castRay(ray, { near })).toEqual(first);
      const intersect = (id, given) => shapes[id].castRay(given)?.timeOfImpact;
      expect(boxes.castRay(ray, { near, intersect })).toEqual(
        first && { id: first.id, timeOfImpact: first.timeOfImpact },
      );
    }
  });

  it.each([true, false])('casts rays at built-in shapes as a scan does, with solid %s', (solid) => {
    const shapes = makeTriangles(100, 3).map((values, id) => {
      const [a, b, c] = [0, 3, 6].map((at) => values.slice(at, at + 3));
      return [
        new Ball(a, 0.2),
        new Cuboid([0.1, 0.2, 0.3], a),
        new Capsule(a, b, 0.1),
        new Triangle(a, b, c),
      ][id % 4];
    });
    const bvh = new Bvh(shapes, { backend });
    for (const ray of makeRays(40, 4).map((row) => new Ray(row.slice(0, 3), row.slice(3)))) {
      const [first] = shapes
        .map((shape, id) => ({ ...shape.castRay(ray, { solid }), id }))
        .filter((hit) => 'timeOfImpact' in hit)
        .sort((a, b) => a.timeOfImpact - b.timeOfImpact);
      expect(bvh.castRay(ray, { solid })).toEqual(first);
    }
  });

  it('hides an update from a running batch', async () => {
    const bvh = new Bvh(makeBoxes(200, 3, 1), { backend });
    const [rays, queries] = [makeRays(300, 2), makeBoxes(300, 3, 3)];
    const expected = [bvh.traverseBatch(rays), bvh.intersectingBatch(queries)];
    const running = [bvh.traverseBatchAsync(rays), bvh.intersectingBatchAsync(queries)];
    bvh.update([0], [[-9, -9, -9, 9, 9, 9]]);
    expect(await Promise.all(running)).toEqual(expected);
    expect(bvh.traverseBatch(rays)).not.toEqual(expected[0]);
  });
});

describe('Bvh', () => {
  const row = Array.from({ length: 100 }, (_, i) => [i + 1, -1, i + 1.5, 1]);
  const ray = new Ray([0, 0], [1, 0]);
  const wall = (x) => ({
    aabb: () => new Aabb([x - 0.25, -1], [x, 1]),
    castRay: () => ({ timeOfImpact: x, normal: [-1, 0], feature: { kind: 'unknown' } }),
  });

  it('asks about no box behind the first hit', () => {
    const asked = [];
    const intersect = (id) => (asked.push(id) > 2 ? id + 1.25 : undefined);
    expect(new Bvh(row).castRay(ray, { intersect })).toEqual({ id: 2, timeOfImpact: 3.25 });
    expect(asked).toEqual([0, 1, 2]);
  });

  it('swaps shapes and boxes in an update, and says when shapes are missing', () => {
    const bvh = new Bvh(row);
    bvh.update([7], [wall(0.5)]);
    expect(bvh.castRay(ray)).toMatchObject({ id: 7, timeOfImpact: 0.5 });
    const opened = Bvh.fromBytes(bvh.toBytes());
    expectError(() => opened.castRay(ray), TypeError, 'ERR_MISSING_OPTION', /without its shapes/);
    bvh.update([7], [new Aabb([-1, -1], [0.5, 1])]);
    expect(bvh.castRay(ray)).toEqual({
      id: 7,
      timeOfImpact: 0,
      normal: [0, 0],
      feature: { kind: 'unknown' },
    });
    const mute = new Bvh([{ aabb: wall(1).aabb }]);
    expectError(() => mute.castRay(ray), TypeError, 'ERR_MISSING_OPTION', /shape 0/);
  });

  it.each(['float32', 'float64'])('reopens in %s only with shapes that fit', (precision) => {
    const items = [wall(0.1), row[3], wall(2.7)];
    const bytes = new Bvh(items, { precision }).toBytes();
    const open = (shapes) => () => Bvh.fromBytes(bytes, { shapes });
    expect(open(items)().castRay(ray)).toMatchObject({ id: 0, timeOfImpact: 0.1 });
    expectError(open(items.toReversed()), RangeError, 'ERR_OUT_OF_RANGE', /id 0 .* saved box/);
    expectError(open(items.with(2, new Ball([0, 0, 0], 1))), RangeError, 'ERR_DIMENSION_MISMATCH');
  });

  it('casts hollow rays at meshes among its shapes', () => {
    const mesh = new MeshBvh({ positions: [2, -1, -1, 2, 1, -1, 2, 0, 1] });
    const hit = new Bvh([new Ball([0, 0, 0], 3), mesh]).castRay(new Ray([0, 0, 0], [1, 0, 0]), {
      solid: false,
    });
    expect(hit).toMatchObject({ id: 1, timeOfImpact: 2 });
  });

  it('ends a search during which it was updated', () => {
    const bvh = new Bvh(row);
    const change = () => bvh.update([3], [row[3]]);
    const iterator = bvh.traverseIterator(ray);
    expect(iterator.next().value).toBe(0);
    change();
    expectError(() => iterator.next(), TypeError, 'ERR_INDEX_CHANGED');
    expectError(() => bvh.castRay(ray, { intersect: change }), TypeError, 'ERR_INDEX_CHANGED');
  });

  it('refuses bad input, and stays as it was', () => {
    const bvh = new Bvh(row);
    const before = bvh.toBytes();
    expectError(
      () => new Bvh(row.with(40, [NaN, 0, 1, 1])),
      RangeError,
      'ERR_NON_FINITE',
      /row 40/,
    );
    expectError(() => new Bvh(row.with(3, [2, 0, 1, 1])), RangeError, 'ERR_INVALID_BOX', /row 3/);
    expectError(() => new Bvh([wall(1), {}]), TypeError, 'ERR_INVALID_TYPE', /row 1/);
    expectError(() => new Bvh(row.flat()), TypeError, 'ERR_MISSING_OPTION');
    expectError(() => bvh.update([0, 100], row.slice(5, 7)), RangeError, 'ERR_UNKNOWN_ID', /100/);
    expectError(() => bvh.update([0, 1], [row[5], [1, 1, 0, 0]]), RangeError, 'ERR_INVALID_BOX');
    expectError(
      () => bvh.update([0, 1], [row[5]]),
      RangeError,
      'ERR_OUT_OF_RANGE',
      /one for each id/,
    );
    expectError(() => bvh.traverse(new Ray([0], [1])), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => bvh.intersectingBatch([0, 0, NaN, 1]), RangeError, 'ERR_NON_FINITE', /row 0/);
    expectError(() => bvh.castRay(ray, { intersect: () => true }), TypeError, 'ERR_INVALID_TYPE');
    expect(bvh.toBytes()).toEqual(before);
  });
});
