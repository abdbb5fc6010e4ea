import { FeatureIndex } from 'orthant';
import { distanceTo, holds, idsWhere, meet, planar } from '../indexes/features/scan.js';
import {
  makeFeatures,
  makeQueries,
  PLACES,
  polygon,
  rectangle,
} from '../indexes/features/scenes.js';

/** `radius` is no distance that the lattice has, so that the scan's rounding decides nothing. */
function entry(name, options, place, radius, measure) {
  const queries = makeQueries(8, 99, place);
  const shapes = makeFeatures(6, 98, place);
  const { west, south, cell } = place;
  const box = [
    west + 20 * cell[0],
    south + 20 * cell[1],
    west + 40 * cell[0],
    south + 24 * cell[1],
  ];
  const near = queries.slice(0, 2);
  return {
    name,
    Index: FeatureIndex,
    options,
    data: (count, seed) => makeFeatures(count, seed, place),
    ask: (index) => [
      queries.map((query) => index.containing(query)),
      [box, ...shapes].map((shape) => index.intersecting(shape)),
      near.map((query) =>
        index
          .within(query, radius)
          .map(({ id }) => id)
          .sort((a, b) => a - b),
      ),
    ],
    expected: (items) => [
      queries.map((query) => idsWhere(items, (item) => holds(item, query))),
      [polygon(rectangle(...box)), ...shapes].map((shape) =>
        idsWhere(items, (item) => meet(item, shape)),
      ),
      near.map((query) => idsWhere(items, (item) => distanceTo(item, query, measure) <= radius)),
    ],
    explore(index) {
      const few = new FeatureIndex(shapes, { geographic: index.geographic });
      for (const query of queries) index.kNearest(query, 3, { outline: true });
      index.containingBatch(queries);
      index.within(shapes[0], radius);
      index.kNearestBatch(shapes, 2, { locate: true });
      index.snapCandidatesBatch(queries, radius);
      index.join(few, { maxDistance: radius });
      index.intersectingBatch(shapes, { predicate: 'crosses' });
      few.join(index, { predicate: 'touches' });
      few.overlapAreas(index, few.join(index));
      const ids = shapes.map((shape) => index.add(shape, undefined, 'value'));
      ids.forEach((id, row) => index.update(id, shapes.at(-row)));
      index.addAll(shapes);
      for (let id = 0; id < 400; id++) index.remove(id);
      index.validate();
      index.clone().clear();
    },
    batch: (count, seed) => ({
      method: 'nearestBatch',
      args: [Float64Array.from(makeQueries(count, seed, place).flat())],
    }),
  };
}

export default [
  entry('feature-index-planar', { geographic: false }, PLACES.continent, 7.123, planar),
  entry('feature-index-geographic', {}, PLACES.antimeridian, 123_456),
];
