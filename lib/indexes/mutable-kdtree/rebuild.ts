import type { Backend } from '../../core/backend/backend.js';
import { allocate, type Coordinates } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { Block } from '../../core/bytes/block.js';
import type { Header } from '../../core/bytes/header.js';
import { floatsFor, measure, Sections } from '../../core/bytes/sections.js';
import { after, type Async, type MaybePromise } from '../../core/scheduling/jobs.js';
import { FANOUT, LEAF_SIZE } from '../../search/leaves/layout.js';
import type { MetricHeader } from '../../search/metrics/weighted.js';
import { kdTreeFallback, Layout as KdLayout } from '../kdtree/index.js';
import { fit, measureLowestId } from './bounds.js';
import type { Layout, Room } from './layout.js';
import type { Items } from './leaves.js';

// V8 folds a module's own constants into a loop, but loads an imported one at every use.
const STRIDE = LEAF_SIZE;

/** The points of some leaves, and then those of `more`. */
export function gather(tree: Layout, header: Header, leaves: number[], more?: Items): Items {
  const { dimensions, lengths, points: stored, ids: storedIds } = tree;
  const isWhole = (leaf: number): boolean => lengths[leaf] <= LEAF_SIZE;
  invariant(leaves.every(isWhole), 'each leaf exists, and holds no more than fits');
  const held = leaves.reduce((sum, leaf) => sum + lengths[leaf], 0);
  if (held === 0 && more !== undefined) return more;
  const count = held + (more?.ids.length ?? 0);
  const points = allocate(floatsFor(header.precision), count * dimensions);
  const ids = allocate(Uint32Array, count);
  const positions = tree.positions.length > 0 ? allocate(Float64Array, 2 * count) : undefined;
  let row = 0;
  for (const leaf of leaves) {
    const first = leaf * LEAF_SIZE;
    const length = lengths[leaf];
    const [pointsAt, idsAt] = [tree.pointAt(first), tree.idAt(first)];
    for (let axis = 0; axis < dimensions; axis++) {
      const from = pointsAt + axis * STRIDE;
      for (let i = 0, to = row * dimensions + axis; i < length; i++, to += dimensions)
        points[to] = stored[from + i];
    }
    for (let i = 0; i < length; i++) ids[row + i] = storedIds[idsAt + i];
    positions?.set(tree.positions.subarray(2 * first, 2 * (first + length)), 2 * row);
    row += length;
  }
  if (more !== undefined) {
    points.set(more.points, held * dimensions);
    ids.set(more.ids, held);
    positions?.set(more.positions ?? [], 2 * held);
  }
  return { points, ids, positions };
}

/** Builds a balanced `KdTree` of the points, for `graft` to copy. */
export function buildBalanced(
  points: Coordinates,
  { dimensions, precision, metric, metricParameter, axisTable }: MetricHeader,
  backend: Backend,
  threads: number,
  async: Async,
): MaybePromise<KdLayout> {
  const header: Header = {
    kind: 'KdTree',
    size: points.length / dimensions,
    dimensions,
    precision,
    metric,
    metricParameter,
  };
  const byteLength = measure((sections) => new KdLayout(header, sections));
  const { bytes } = Block.allocate(header, byteLength, backend);
  const tree = new KdLayout(header, new Sections(bytes));
  tree.axisTable.set(axisTable ?? []);
  return after(backend.kernel(kdTreeFallback).build(bytes, points, threads, async), () => tree);
}

/** A `KdTree` gives the left side the greatest power of two below the number of leaves. */
function leftShare(leaves: number): number {
  return 1 << (31 - Math.clz32(leaves - 1));
}

/** `lanes` are those left for these leaves in the node above. */
function nodesBelow(leaves: number, lanes: number): number {
  if (leaves === 1) return 0;
  if (lanes === 1) return 1 + nodesBelow(leaves, FANOUT);
  const left = leftShare(leaves);
  const onLeft = nodesBelow(left, lanes / 2);
  return onLeft + (2 * left === leaves ? onLeft : nodesBelow(leaves - left, lanes / 2));
}

/** What `graft` makes of that many points, with the node at the top. */
export function roomToGraft(points: number): Room {
  const leaves = Math.max(1, Math.ceil(points / LEAF_SIZE));
  return { leaves, nodes: 1 + nodesBelow(leaves, FANOUT) };
}

function copyLeaf(tree: Layout, source: KdLayout, from: number, items: Items): number {
  const leaf = tree.leaves.take();
  const first = leaf * LEAF_SIZE;
  const length = source.leafLength(from);
  const [pointsFrom, pointsTo] = [source.pointsAt(from), tree.pointAt(first)];
  tree.points.set(
    source.points.subarray(pointsFrom, pointsFrom + tree.dimensions * LEAF_SIZE),
    pointsTo,
  );
  const [rowsAt, idsAt] = [source.idsAt(from), tree.idAt(first)];
  const { ids, positions } = items;
  for (let i = 0; i < length; i++) {
    const row = source.ids[rowsAt + i];
    tree.ids[idsAt + i] = ids[row];
    if (positions === undefined) continue;
    tree.positions[2 * (first + i)] = positions[2 * row];
    tree.positions[2 * (first + i) + 1] = positions[2 * row + 1];
  }
  tree.truncate(leaf, length);
  return leaf;
}

/** Hangs `count` leaves from `first` on the `lanes` links from `link`, with the source's splits. */
function hang(
  tree: Layout,
  source: KdLayout,
  leaves: number[],
  first: number,
  count: number,
  link: number,
  lanes: number,
): void {
  if (count > 1 && lanes > 1) {
    const left = leftShare(count);
    const from = ((1 << source.depth) + first) / (2 * left);
    tree.setSplit(link, lanes, source.splitAxes[from], source.splits[from]);
    hang(tree, source, leaves, first, left, link, lanes / 2);
    hang(tree, source, leaves, first + left, count - left, link + lanes / 2, lanes / 2);
    return;
  }
  if (count === 1) tree.attachLeaf(link, leaves[first]);
  else hang(tree, source, leaves, first, count, tree.attachNode(link) * FANOUT, FANOUT);
  if (count > 1 || source.levels === 0) return fit(tree, link);
  const [from, to] = [source.boxAt(0, first), tree.boxAt(link)];
  for (let at = 0; at < 2 * tree.dimensions * FANOUT; at += FANOUT)
    tree.boxes[to + at] = source.boxes[from + at];
  tree.lowestIds[link] = measureLowestId(tree, link);
}

/** Copies a balanced tree of `items` below a node that has no children, and gives its leaves. */
export function* graft(
  tree: Layout,
  top: number,
  source: KdLayout,
  items: Items,
): Generator<void, number[]> {
  const leaves: number[] = [];
  for (let from = 0; from < source.leafCount; from++) {
    leaves.push(copyLeaf(tree, source, from, items));
    if (from % 256 === 255) yield;
  }
  if (leaves.length === 0) return [tree.attachEmptyLeaf(top * FANOUT)];
  hang(tree, source, leaves, 0, leaves.length, top * FANOUT, FANOUT);
  return leaves;
}
