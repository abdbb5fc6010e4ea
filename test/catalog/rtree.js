import { Ray, RTree } from 'orthant';
import { ascending, holds, idsWhere, makeBoxes, meets } from '../rtree/boxes.js';
import { metricModel, rounding, scan } from '../support/scan.js';

function rTree(precision, dimensions) {
  const scale = precision === 'int32' ? (value) => Math.round(value * 7e8) : (value) => value;
  const data = (count, seed) =>
    makeBoxes(count, dimensions, seed, 'tenths').map((box) => box.map(scale));
  const round = (box) => box.map((value) => rounding(precision)(value));
  const queries = data(8, 99);
  const cornerOf = (box) => box.slice(0, dimensions);
  return {
    name: `r-tree-${precision}-${dimensions}d`,
    Index: RTree,
    options: { precision, dimensions },
    data,
    ask: (tree) =>
      queries.map((box) => [
        ascending(tree.intersecting(box)),
        ascending(tree.containedIn(box)),
        ascending(tree.containing(box)),
        tree.kNearest(cornerOf(box), 7),
      ]),
    expected(items) {
      const stored = items.map(round);
      return queries
        .map(round)
        .map((box) => [
          idsWhere(stored, (item) => meets(item, box)),
          idsWhere(stored, (item) => holds(box, item)),
          idsWhere(stored, (item) => holds(item, box)),
          scan(stored, cornerOf(box), metricModel('euclidean', precision)).slice(0, 7),
        ]);
    },
    explore(tree) {
      const corners = queries.map(cornerOf);
      tree.intersects(queries[0]);
      tree.crossedBy(new Ray(corners[0], corners[1]));
      tree.join(new RTree(queries));
      tree.nearestBatch(corners);
      tree.withinBatch(corners, scale(0.3));
      tree.node(tree.root.index);
      tree.toDot();
      const ids = Array.from(tree.entries(), ([id]) => id);
      tree.addAll(queries);
      for (const box of data(40, 5)) tree.update(tree.add(box), queries[2]);
      for (const id of ids) tree.remove(id);
      tree.validate();
    },
    batch: (count, seed) => ({
      method: 'intersectingBatch',
      // Points, so that the lists stay short.
      args: [
        Float64Array.from(data(count, seed).flatMap((box) => [...cornerOf(box), ...cornerOf(box)])),
      ],
    }),
  };
}

export default [rTree('float64', 2), rTree('float32', 3), rTree('int32', 5)];
