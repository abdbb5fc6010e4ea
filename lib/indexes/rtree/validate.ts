import { invariant } from '../../core/base/errors.js';
import { MAX_COORDINATE, NO_ID } from '../../core/base/limits.js';
import type { Precision } from '../../core/bytes/header.js';
import { nodesToReserve } from './blocks.js';
import {
  AXIS_STRIDE,
  CAPACITY,
  COUNT,
  FANOUT,
  FIRST_FREE,
  FREE_COUNT,
  type Layout,
  LEVEL,
  LINKS,
  MAX_LEVEL,
  PARENT,
  RESERVED,
  ROOT_LEVEL,
  USED,
} from './layout.js';

function validateLanes(tree: Layout, node: number, precision: Precision): void {
  const { boxes, dimensions } = tree;
  const limit =
    precision === 'float32' ? Math.fround(MAX_COORDINATE.float32) : MAX_COORDINATE[precision];
  for (let lane = 0, count = tree.count(node); lane < FANOUT; lane++) {
    invariant(lane < count === (tree.entry(node, lane) !== NO_ID), 'lanes in use come first');
    for (let axis = 0, at = tree.boxesAt(node) + lane; axis < dimensions; axis++) {
      const min = boxes[at];
      const max = boxes[at + FANOUT];
      at += AXIS_STRIDE;
      if (lane >= count) {
        invariant(min === Infinity && max === -Infinity, 'unused lanes hold the empty box');
        continue;
      }
      invariant(-limit <= min && min <= max && max <= limit, 'boxes are ordered and within limits');
      if (precision === 'int32')
        invariant((min | 0) === min && (max | 0) === max, 'coordinates are 32-bit integers');
    }
  }
}

export function validateCapacity({ fields, capacity }: Layout): void {
  invariant(
    fields[CAPACITY] === capacity &&
      fields[USED] <= capacity &&
      nodesToReserve(fields[RESERVED]) <= capacity,
    'its nodes fit its capacity',
  );
  invariant(fields[ROOT_LEVEL] <= MAX_LEVEL, 'its height is within the limit');
}

/** Checks the nodes, but not the ids, which the registry does. */
export function validateTree(tree: Layout, precision: Precision): void {
  const { fields, links } = tree;
  const seen = new Uint8Array(tree.used);
  const bounds = new Float64Array(2 * tree.dimensions);
  const claim = (node: number): void => invariant(seen[node]++ === 0, 'every node is reached once');

  const visit = (node: number, level: number, parent: number): void => {
    claim(node);
    const count = links[node * LINKS + COUNT];
    const fewest = parent !== NO_ID ? 1 : level > 0 ? 2 : 0;
    invariant(count >= fewest && count <= FANOUT, 'no node is empty or overfull');
    invariant(links[node * LINKS + LEVEL] === level, 'all leaves are equally deep');
    invariant(links[node * LINKS + PARENT] === parent, 'each node knows its parent');
    validateLanes(tree, node, precision);
    for (let lane = 0; level > 0 && lane < count; lane++) {
      visit(tree.entry(node, lane), level - 1, node);
      tree.findBounds(tree.entry(node, lane), bounds);
      invariant(tree.hasBox(node, lane, bounds), 'children lie inside their parent, tightly');
    }
    invariant(
      tree.lowestId(node) === tree.findLowestId(node, level),
      'each node has the lowest id below it',
    );
  };
  visit(tree.root, tree.rootLevel, NO_ID);

  for (let left = fields[FREE_COUNT], node = fields[FIRST_FREE]; left > 0; left--) {
    claim(node);
    invariant(links[node * LINKS + COUNT] === 0, 'free nodes are empty');
    node = links[node * LINKS + PARENT];
  }
  invariant(!seen.includes(0), 'every node is reached once');
}
