import { FeatureIndex } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../../support/backends.js';
import { latticeShapes, moved, PREDICATES, relationOf, sampled } from './lattice.js';

const shapes = latticeShapes(120, 1);
const samples = shapes.map(sampled);
const relations = samples.map((a) => samples.map((b) => relationOf(a, b)));
const pairs = shapes.flatMap((_, a) => shapes.flatMap((_, b) => [a, b]));

/** The ids of the features that stand in the relation to each shape. */
const expected = (predicate) =>
  shapes.map((_, query) => shapes.flatMap((_, id) => (relations[id][query][predicate] ? id : [])));

const listsOf = ({ offsets, ids }) =>
  shapes.map((_, row) => [...ids.subarray(offsets[row], offsets[row + 1])]);

const plane = { geographic: false };

/** Each moves the grid exactly, and so keeps every relation. Where all tests are slow, few shapes are asked. */
const PLACINGS = [
  ['in a plane', plane, (position) => position],
  [
    'sheared, so that no crossing is a double',
    plane,
    ([x, y]) => [3 * x + y + 2 ** 51, 7 * y - 2 * x],
  ],
  [
    'among the least numbers',
    plane,
    ([x, y]) => [(3 * x + y) * 2 ** -1074, (y - 2 * x) * 2 ** -600],
    4,
  ],
  ['beyond float32', plane, ([x, y]) => [(x - 3) * 2 ** 300, (x + y - 5) * 2 ** 200], 8],
  ['past longitude 180', {}, ([x, y]) => [177 + x, y]],
  ['jumping the antimeridian', {}, ([x, y]) => [x > 3 ? x - 183 : x + 177, y]],
  ['against the north pole', {}, ([x, y]) => [x - 180, 84 + y]],
];

it('has shapes in every relation', () => {
  for (const predicate of PREDICATES)
    expect(expected(predicate).flat().length).toBeGreaterThan(100);
});

describe.each(backends)('on %s', (backend) => {
  it.each(PLACINGS)(
    'the predicates agree with the model %s',
    (_, options, move, most = Infinity) => {
      const placed = shapes.map((shape) => moved(shape, move));
      const index = new FeatureIndex(placed, { ...options, backend });
      const antimeridian = index.geographic ? 'cross' : undefined;
      // The twin is slow, and so is asked about fewer shapes.
      const asked = placed.slice(0, Math.min(most, backend === 'js' ? 15 : Infinity));
      for (const predicate of PREDICATES) {
        const found = listsOf(index.intersectingBatch(asked, { predicate, antimeridian }));
        expect(found.slice(0, asked.length), predicate).toEqual(
          expected(predicate).slice(0, asked.length),
        );
      }
    },
  );

  it.each(PREDICATES)('a join by %s puts the feature of this index first', (predicate) => {
    const index = new FeatureIndex(shapes, { ...plane, backend });
    const other = new FeatureIndex(shapes.slice(0, 40), plane);
    const joined = index.join(other, { predicate, threads: 2 });
    const found = Array.from({ length: other.size }, () => []);
    for (let at = 0; at < joined.length; at += 2) found[joined[at + 1]].push(joined[at]);
    expect(found.map((ids) => ids.sort((a, b) => a - b))).toEqual(expected(predicate).slice(0, 40));
    expect(index.intersecting(shapes[3], { predicate })).toEqual(expected(predicate)[3]);
  });

  it('overlaps agree with the model, and are exactly 0 without a shared area', () => {
    const sheared = shapes.map((shape) => moved(shape, ([x, y]) => [3 * x + y, 7 * y - 2 * x]));
    const index = new FeatureIndex(sheared, { ...plane, backend });
    const wrong = [...index.overlapAreas(index, pairs)].filter((found, row) => {
      const area = 23 * relations[pairs[2 * row]][pairs[2 * row + 1]].area;
      return !(Math.abs(found - area) <= 1e-12 * area);
    });
    expect(wrong).toEqual([]);
  });

  it('overlaps on the globe are the same across the antimeridian, and on every backend', () => {
    const areasAt = (west, options) => {
      const placed = shapes
        .slice(0, 40)
        .map((shape) => moved(shape, ([x, y]) => [west + x, 50 + y]));
      const index = new FeatureIndex(placed, options);
      return index.overlapAreas(
        index,
        pairs.filter((_, at) => pairs[at & ~1] < 40 && pairs[at | 1] < 40),
      );
    };
    const [across, inland] = [areasAt(177, { backend }), areasAt(10, {})];
    expect(across).toEqual(areasAt(177, {}));
    expect(
      across.filter((area, row) => !(Math.abs(area - inland[row]) <= 1e-11 * area)),
    ).toHaveLength(0);
  });
});
