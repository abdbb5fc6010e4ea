import { Ray, RTree, Segment, ShapeTree } from 'orthant';
import { ascending, holds, idsWhere, makeBoxes, meets } from '../indexes/rtree/boxes.js';
import { makePoints } from '../support/points.js';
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

const diagonalOf = (box) => new Segment(box.slice(0, box.length / 2), box.slice(box.length / 2));

/** Its shapes follow from their boxes, so that it opens from bytes alone as every other index does. */
class DiagonalTree extends ShapeTree {
  static fromBytes(bytes, options) {
    const boxes = [...RTree.fromBytes(bytes, options).entries()];
    const shapes = new Map(boxes.map(([id, box]) => [id, diagonalOf(box)]));
    return super.fromBytes(bytes, { ...options, shapes });
  }
}

function shapeTree() {
  const data = (count, seed) => makeBoxes(count, 2, seed).map(diagonalOf);
  const queries = makeBoxes(8, 2, 99);
  const model = { key: (shape, point) => shape.squaredDistanceToPoint(point), distance: Math.sqrt };
  return {
    name: 'shape-tree',
    Index: DiagonalTree,
    options: { dimensions: 2 },
    data,
    ask: (tree) =>
      queries.map((box) => [ascending(tree.intersecting(box)), tree.kNearest(box.slice(2), 7)]),
    expected: (shapes) =>
      queries.map((box) => [
        idsWhere(shapes, ({ a, b }) => meets([...a, ...b], box)),
        scan(shapes, box.slice(2), model).slice(0, 7),
      ]),
    explore(tree) {
      const shapes = data(20, 5);
      tree.containing(shapes[0].a);
      tree.withinBatch(queries.flat(), 0.05);
      tree.addAll(shapes);
      for (const shape of shapes) tree.update(tree.add(shape), shapes[0]);
      for (const [id] of [...tree.entries()].slice(0, 100)) tree.remove(id);
      tree.validate();
    },
    batch: (count, seed) => ({
      method: 'nearestBatch',
      args: [Float64Array.from(makePoints(count, 2, seed).flat())],
    }),
  };
}

export default [rTree('float64', 2), rTree('float32', 3), rTree('int32', 5), shapeTree()];
