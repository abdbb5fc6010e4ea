import { GeoIndex, KdTree } from 'orthant';
import { chordOracle, makePositions } from '../support/globe.js';
import { neighborEntry } from '../support/neighbor-entry.js';
import { metricEntry } from '../support/neighbor-variant.js';
import { makePoints } from '../support/points.js';
import { euclideanModel, scan } from '../support/scan.js';

/** Every query of an index about its own points. */
const exploreCloud = (index, radius) => [
  index.neighborGraph(5),
  index.pairsWithin(radius),
  index.countWithinBatch([Array(index.dimensions).fill(1)], radius),
  index.clusters(radius, { minPoints: 3 }),
  index.dimensions === 3 && index.normals({ k: 6 }),
];

const kdTree = (precision, dimensions) =>
  neighborEntry({
    name: `kd-tree-${precision}-${dimensions}d`,
    Index: KdTree,
    options: { precision, dimensions },
    data: (count, seed) => makePoints(count, dimensions, seed, 'tenths'),
    oracle: (items, query) => scan(items, query, euclideanModel(precision)),
    radius: 0.5,
    explore: (tree) => [
      tree.range([...Array(dimensions).fill(1), ...Array(dimensions).fill(Infinity)]),
      [...tree.entries()],
      exploreCloud(tree, 0.2),
    ],
  });

export default [
  kdTree('float32', 3),
  kdTree('float64', 2),
  kdTree('float64', 5),
  ...[
    { metric: 'manhattan', precision: 'float32', dimensions: 3, radius: 0.7 },
    { metric: 'euclidean', precision: 'int32', dimensions: 2, radius: 0.3 },
    {
      metric: { weights: [2, 1, 0.3], periods: [1.5, Infinity, 3] },
      precision: 'float32',
      dimensions: 3,
      radius: 0.5,
    },
  ].map((variant) => {
    const explore = (tree) => exploreCloud(tree, variant.precision === 'int32' ? 7e7 : 0.2);
    return metricEntry('kd-tree', KdTree, { ...variant, explore });
  }),
  neighborEntry({
    name: 'geo-index',
    Index: GeoIndex,
    data: (count, seed) => makePositions(count, seed, 'globe'),
    oracle: chordOracle,
    radius: 2e6,
    explore: (index) => [index.range([170, -60, -100, 60]), exploreCloud(index, 5e5)],
  }),
];
