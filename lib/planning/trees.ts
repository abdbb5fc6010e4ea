import { type JointSpace, TURN, turnsIn } from './joint-space.js';
import type { Random } from './random.js';

/** The stride changes by this share at each failure, and settles where this share of extensions succeed. */
const ADAPTATION = 0.003;
const SUCCESS_RATE = 0.02;
const LEAST_STRIDE = 1 / 32;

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

  constructor(
    private readonly space: JointSpace,
    private readonly random: Random,
  ) {}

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

  /**
   * The node nearest to `q` among about `most` evenly spaced ones. In as many dimensions as an arm
   * has, an index would cost more than the checks that the very nearest node saves.
   */
  near(q: readonly number[], most: number): Node {
    const { nodes, space } = this;
    const spacing = Math.ceil(nodes.length / most);
    let at = spacing > 1 ? this.random.below(spacing) : 0;
    let nearest = nodes[at];
    for (let least = Infinity; at < nodes.length && nodes.length > 1; at += spacing) {
      const node = nodes[at];
      const key = space.squaredGap(node.q, q);
      if (key < least) {
        least = key;
        nearest = node;
      }
    }
    return nearest;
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
  const [from, to] = [cut.tree as Tree, anchor.tree as Tree];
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
    if (node.tree === to) to.nodes.push(node);
  }
  from.nodes = nodes.filter(({ tree }) => tree === from);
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
