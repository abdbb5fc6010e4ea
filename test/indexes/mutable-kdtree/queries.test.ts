import { MutableGeoIndex, MutableKdTree } from 'orthant';
import { ascending } from '../../support/expectations.js';
import { chordOracle, geoScenes, makePositions } from '../../support/globe.js';
import { describeNeighborCases } from '../../support/neighbor-cases.js';
import { describeIntegers, describeMetrics } from '../../support/neighbor-metrics.js';
import { describeNeighbors, pointScenes } from '../../support/neighbor-suite.js';
import { makePoints } from '../../support/points.js';
import { euclideanModel } from '../../support/scan.js';
import { describeStorage } from '../../support/stored-suite.js';

/** Arrives at the items by way of every change, so that leaves are uneven and some are empty. */
const churned = (Index) => (items, options) => {
  const index = new Index(items.slice(0, items.length >> 2), options);
  const decoy = (id) => 4e9 + id;
  for (let id = index.size; id < items.length; id++) {
    index.add(items[id - 1] ?? items[id], id);
    if (id % 3 === 0) index.add(items[id >> 1], decoy(id));
  }
  items.forEach((item, id) => {
    index.update(id, item);
    index.remove(decoy(id));
  });
  return index;
};

for (const precision of ['float32', 'float64']) {
  describeNeighbors(`MutableKdTree in ${precision}`, {
    create: (items, options) => churned(MutableKdTree)(items, { ...options, precision }),
    scenes: pointScenes(),
    model: euclideanModel(precision),
    runs: 5,
  });
}
describeMetrics('MutableKdTree', churned(MutableKdTree));
describeIntegers('MutableKdTree', (data, options) => new MutableKdTree(data, options));
describeNeighborCases('MutableKdTree', (data, options) => new MutableKdTree(data, options));

describeNeighbors('MutableGeoIndex', {
  create: churned(MutableGeoIndex),
  scenes: geoScenes,
  oracle: chordOracle,
  runs: 3,
});

describeStorage(MutableKdTree, {
  data: (count) => makePoints(count, 3, count, 'tenths'),
  options: { dimensions: 3 },
  ask: (tree) => [
    tree.kNearest([1, 1, 1], 20, { epsilon: 1 }),
    ascending(tree.range([0, 0, 0, 1, 1, 2])),
  ],
});

describeStorage(MutableGeoIndex, {
  data: (count) => makePositions(count, count, 'globe'),
  ask: (index) => [index.kNearest([10, 50], 20), ascending(index.range([170, -60, -100, 60]))],
});
