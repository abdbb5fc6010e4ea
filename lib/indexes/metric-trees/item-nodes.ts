import { invariant } from '../../core/base/errors.js';
import { runSteps } from '../../core/scheduling/jobs.js';
import type { CheckedProximity } from './checked-proximity.js';

/**
 * A subtree of a vantage-point tree over any items (Yianilos, 1993). Nodes never change: an insert
 * makes new ones along its path, so a callback that throws or searches meets no half-made tree.
 */
export interface ItemNode<T> {
  /** The vantage point. */
  readonly item: T;
  readonly id: number;
  readonly size: number;
  readonly lowestId: number;
  /** The least and greatest distance from an item of this subtree to the parent's. */
  readonly inner: number;
  readonly outer: number;
  readonly near: ItemNode<T> | undefined;
  readonly far: ItemNode<T> | undefined;
}

/** About what V8 takes for one node. */
export const NODE_BYTES = 120;

/** A subtree is built again when one side would hold more than this share of it. */
const GREATEST_SHARE = 0.7;

/** Distances that a build computes between pauses for the event loop. */
const STEP = 256;

interface Entry<T> {
  readonly item: T;
  readonly id: number;
  /** To the vantage point above. */
  distance: number;
}

type Child<T> = ItemNode<T> | undefined;

function join<T>(
  { item, id }: { item: T; id: number },
  inner: number,
  outer: number,
  near: Child<T>,
  far: Child<T>,
): ItemNode<T> {
  const size = 1 + (near?.size ?? 0) + (far?.size ?? 0);
  const lowestId = Math.min(id, near?.lowestId ?? id, far?.lowestId ?? id);
  return { item, id, size, lowestId, inner, outer, near, far };
}

/**
 * A balanced tree of entries, which come in order of distance. The last is at an edge of the data,
 * which makes a good vantage point.
 */
export function* buildNodes<T>(
  metric: CheckedProximity<T>,
  entries: Entry<T>[],
): Generator<void, Child<T>> {
  const vantage = entries.pop();
  if (vantage === undefined) return undefined;
  const inner = (entries[0] ?? vantage).distance;
  for (let i = 0; i < entries.length; i++) {
    entries[i].distance = metric.distance(entries[i].item, vantage.item);
    if (i % STEP === STEP - 1) yield;
  }
  entries.sort((a, b) =>
    a.distance < b.distance ? -1 : a.distance > b.distance ? 1 : a.id - b.id,
  );
  const farther = entries.splice(entries.length >> 1);
  const near = entries.length > 0 ? yield* buildNodes(metric, entries) : undefined;
  const far = farther.length > 0 ? yield* buildNodes(metric, farther) : undefined;
  return join(vantage, inner, vantage.distance, near, far);
}

function entriesOf<T>(node: Child<T>, entries: Entry<T>[] = []): Entry<T>[] {
  if (node === undefined) return entries;
  entries.push({ item: node.item, id: node.id, distance: 0 });
  return entriesOf(node.far, entriesOf(node.near, entries));
}

function goesNear<T>({ near, far }: ItemNode<T>, distance: number): boolean {
  if (near !== undefined && distance < near.outer) return true;
  if (far !== undefined && distance > far.inner) return false;
  return (near?.size ?? 0) < (far?.size ?? 0);
}

/** A tree with one more entry, kept balanced as a scapegoat tree is (Galperin and Rivest, 1993). */
export function withEntry<T>(
  metric: CheckedProximity<T>,
  node: Child<T>,
  entry: Entry<T>,
): ItemNode<T> {
  if (node === undefined) return join(entry, entry.distance, entry.distance, undefined, undefined);
  const inner = Math.min(node.inner, entry.distance);
  const outer = Math.max(node.outer, entry.distance);
  const below = { ...entry, distance: metric.distance(entry.item, node.item) };
  const nearer = goesNear(node, below.distance);
  const side = nearer ? node.near : node.far;

  if ((side?.size ?? 0) + 1 <= GREATEST_SHARE * (node.size + 1)) {
    const grown = withEntry(metric, side, below);
    return join(node, inner, outer, nearer ? grown : node.near, nearer ? node.far : grown);
  }
  const root = runSteps(buildNodes(metric, entriesOf(node, [below])), false) as ItemNode<T>;
  return join(root, inner, outer, root.near, root.far);
}

/** Computes every distance again, so it shows items that were changed after they were added. */
export function validateNodes<T>(metric: CheckedProximity<T>, node: Child<T>): void {
  if (node === undefined) return;
  for (const child of [node.near, node.far]) {
    if (child === undefined) continue;
    for (const { item } of entriesOf(child)) {
      const distance = metric.distance(item, node.item);
      invariant(
        child.inner <= distance && distance <= child.outer,
        'each item is as far from its vantage points as when it was added',
      );
    }
    validateNodes(metric, child);
  }
}
