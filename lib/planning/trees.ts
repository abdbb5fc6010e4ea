import { MutableKdTree } from '../indexes/mutable-kdtree/index.js';
import type { Neighbor } from '../search/neighbors/types.js';
import { type JointSpace, TURN, turnsIn } from './joint-space.js';

/** The stride changes by this share at each failure, and settles where this share of extensions succeed. */
const ADAPTATION = 0.003;
const SUCCESS_RATE = 0.02;
const LEAST_STRIDE = 1 / 32;
/** Most searches end before a tree has so many nodes that an index pays. */
const MOST_SCANNED = 96;

/** A configuration in the tree of the start or in that of the goals. */
export class Node {
  /** Whether the motion between it and its parent has had the full check. */
  isChecked = false;
  tree: Tree | undefined = undefined;

  constructor(
    readonly q: number[],
    public parent: Node | undefined,
  ) {}
}

export class Tree {
  nodes: Node[] = [];
  /** The share of the range that extensions take. It shrinks while nearly all of them fail. */
  stride = 1;

  /** Its ids are the places in `nodes`. */
  private index: MutableKdTree | undefined = undefined;

  constructor(private readonly space: JointSpace) {}

  add(node: Node): Node {
    node.tree = this;
    this.nodes.push(node);
    return node;
  }

  recordExtension(succeeded: boolean): void {
    this.stride = succeeded
      ? Math.min(1, this.stride * (1 + ADAPTATION / SUCCESS_RATE))
      : Math.max(LEAST_STRIDE, this.stride * (1 - ADAPTATION));
  }

  nearest(q: readonly number[]): Node {
    const { nodes, space } = this;
    if (nodes.length > MOST_SCANNED) return nodes[(this.indexed().nearest(q) as Neighbor).id];
    let nearest = nodes[0];
    for (let at = 0, least = Infinity; at < nodes.length; at++) {
      const key = space.squaredGap(nodes[at].q, q);
      if (key < least) {
        least = key;
        nearest = nodes[at];
      }
    }
    return nearest;
  }

  /** Hands over the nodes that name another tree. */
  release(): void {
    for (const node of this.nodes) if (node.tree !== this) node.tree?.add(node);
    this.nodes = this.nodes.filter(({ tree }) => tree === this);
    this.index = undefined;
  }

  private indexed(): MutableKdTree {
    const { weights, wrapping, robot } = this.space;
    const index = (this.index ??= new MutableKdTree([], {
      metric: {
        weights,
        periods: weights.map((_, joint) => (wrapping.includes(joint) ? TURN : Infinity)),
      },
      backend: robot.backend.name,
    }));
    if (index.size === 0) index.addAll(this.nodes.map(({ q }) => q));
    while (index.size < this.nodes.length) index.add(this.nodes[index.size].q);
    return index;
  }
}

/** The nodes from one to its root. */
export function toRoot(node: Node | undefined): Node[] {
  const nodes = [];
  for (; node !== undefined; node = node.parent) nodes.push(node);
  return nodes;
}

/**
 * Cuts the edge above `cut`, and hangs all that was below it from `anchor` in the other tree, by way
 * of its descendant `end`. So no node is lost (Sánchez and Latombe, ISRR 2001).
 */
export function graft(cut: Node, end: Node, anchor: Node): void {
  const from = cut.tree as Tree;
  for (let node = end, parent = anchor, isChecked = false; parent !== cut;) {
    const above = node.parent as Node;
    [node.parent, node.isChecked, isChecked] = [parent, isChecked, node.isChecked];
    [parent, node] = [node, above];
  }
  const { nodes } = from;
  for (const node of nodes) if (node.parent !== undefined) node.tree = undefined;
  for (const node of nodes) {
    let known = node;
    while (known.tree === undefined) known = known.parent as Node;
    for (let on = node; on !== known; on = on.parent as Node) on.tree = known.tree;
  }
  from.release();
}

/** The configurations of a route, with whole turns added so that each edge goes the short way round. */
export function unwind({ wrapping }: JointSpace, route: readonly Node[]): number[][] {
  const path = route.map(({ q }) => q.slice());
  for (const joint of wrapping) {
    for (let at = 1, turns = 0; at < route.length; at++) {
      turns += turnsIn(route[at].q[joint] - route[at - 1].q[joint]);
      path[at][joint] -= TURN * turns;
    }
  }
  return path;
}
