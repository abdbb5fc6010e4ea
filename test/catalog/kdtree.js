import { GeoIndex, KdTree } from 'orthant';
import { chordOracle, makePositions } from '../support/globe.js';
import { neighborEntry } from '../support/neighbor-entry.js';
import { metricEntry } from '../support/neighbor-variant.js';
import { makePoints } from '../support/points.js';
import { euclideanModel, scan } from '../support/scan.js';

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
    ],
  });

export default [
  kdTree('float32', 3),
  kdTree('float64', 2),
  kdTree('float64', 5),
  ...[
    { metric: 'manhattan', precision: 'float32', dimensions: 3, radius: 0.7 },
    { metric: 'euclidean', precision: 'int32', dimensions: 2, radius: 0.3 },
  ].map((variant) => metricEntry('kd-tree', KdTree, variant)),
  neighborEntry({
    name: 'geo-index',
    Index: GeoIndex,
    data: (count, seed) => makePositions(count, seed, 'globe'),
    oracle: chordOracle,
    radius: 2e6,
    explore: (index) => index.range([170, -60, -100, 60]),
  }),
];
