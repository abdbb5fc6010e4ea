import { RTree } from 'orthant';
import { expect, it } from 'vitest';
import { describeNeighborCases } from '../../support/neighbor-cases.js';
import { describeIntegers, describeMetric } from '../../support/neighbor-metrics.js';
import { describeNeighbors, pointScenes } from '../../support/neighbor-suite.js';
import { metricModel } from '../../support/scan.js';
import { spanning } from './boxes.js';

/** Each point as a box with no extent, in an array of the same type if that is flat. */
function fromPoints(points, options) {
  if (Array.isArray(points))
    return new RTree(
      points.map((point) => [...point, ...point]),
      options,
    );
  const { dimensions } = options;
  const boxes = new points.constructor(2 * points.length);
  for (let at = 0; at < boxes.length; at++)
    boxes[at] = points[Math.floor(at / (2 * dimensions)) * dimensions + (at % dimensions)];
  return new RTree(boxes, options);
}

const boxScenes = pointScenes({ counts: [0, 1, 16, 17, 150, 300] }).map((scene) => ({
  ...scene,
  items: scene.items.map((point, row, all) => spanning(point, row % 9 ? point : all.at(-row))),
}));

for (const [metric, precision, bulk] of [
  ['euclidean', 'float64', true],
  ['euclidean', 'float32', false],
  ['manhattan', 'float64', false],
]) {
  describeNeighbors(`RTree ${bulk ? 'loaded' : 'grown'}, ${metric} in ${precision}`, {
    create(items, options) {
      const tree = new RTree(bulk ? items : [], { ...options, metric, precision });
      if (!bulk) for (const box of items) tree.add(box);
      return tree;
    },
    scenes: boxScenes,
    model: metricModel(metric, precision),
    runs: 4,
  });
}

describeNeighborCases('RTree', fromPoints);
describeMetric('RTree', fromPoints, 'chebyshev', 'float32');
describeMetric('RTree', fromPoints, { minkowski: 250 }, 'float64');
describeIntegers('RTree', fromPoints);

it('ranks far int32 boxes exactly in a batch that outlives a change', async () => {
  const far = 2 ** 31 - 1;
  const tree = new RTree(Int32Array.of(far, 1, far, 9, far, -9, far, 0), { dimensions: 2 });
  const running = tree.nearestBatchAsync([[-far, 0]]);
  tree.update(1, [far, 2, far, 3]);
  expect([...(await running).ids]).toEqual([1]);
  tree.update(0, [far, 3, far, 9]);
  expect(tree.nearest([-far, 0]).id).toBe(1);
});
