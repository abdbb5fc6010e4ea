import { MutableGeoIndex, MutableKdTree } from 'orthant';
import { chordOracle, makePositions } from '../support/globe.js';
import { neighborEntry } from '../support/neighbor-entry.js';
import { metricEntry } from '../support/neighbor-variant.js';
import { makePoints } from '../support/points.js';
import { euclideanModel, scan } from '../support/scan.js';

/** Enough of each change to split leaves, rebuild a part, and shrink. */
const explore = (data, box) => (index) => {
  const points = data(200, 5).sort((a, b) => a[0] - b[0]);
  index.range(box);
  const ids = points.map((point) => index.add(point, undefined, 'value'));
  ids.slice(0, 40).forEach((id, row) => index.update(id, points.at(-row)));
  index.addAll(points.slice(0, 3));
  index.removeAll(index.addAll(points).subarray(150));
  for (const [id] of [...index.entries()].slice(0, 400)) index.remove(id);
  index.clone().removeOutside(box);
  index.validate();
  index.clone().clear();
};

function mutableKdTree(precision, dimensions) {
  const data = (count, seed) => makePoints(count, dimensions, seed, 'tenths');
  return neighborEntry({
    name: `mutable-kd-tree-${precision}-${dimensions}d`,
    Index: MutableKdTree,
    options: { precision, dimensions },
    data,
    oracle: (items, query) => scan(items, query, euclideanModel(precision)),
    radius: 0.5,
    explore: explore(data, [...Array(dimensions).fill(1), ...Array(dimensions).fill(Infinity)]),
  });
}

const positions = (count, seed) => makePositions(count, seed, 'globe');

export default [
  mutableKdTree('float32', 3),
  mutableKdTree('float64', 2),
  mutableKdTree('float64', 7),
  metricEntry('mutable-kd-tree', MutableKdTree, {
    metric: { weights: [0.5, 3], periods: [2, Infinity] },
    precision: 'float64',
    dimensions: 2,
    radius: 0.5,
    explore: explore((count, seed) => makePoints(count, 2, seed), [1, 1, 2, 2]),
  }),
  neighborEntry({
    name: 'mutable-geo-index',
    Index: MutableGeoIndex,
    data: positions,
    oracle: chordOracle,
    radius: 2e6,
    explore: explore(positions, [170, -60, -100, 60]),
  }),
];
