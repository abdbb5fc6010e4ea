import type { JointSpace } from './joint-space.js';
import { LANES, type Motions } from './motions.js';
import type { Random } from './random.js';
import { Steering } from './steering.js';
import { graft, Node, toRoot, Tree, unwind } from './trees.js';

/** That of a quick look's samples, as a share of the range. It shrinks whenever one proves wrong. */
const SPACING = 0.15;
const FINER = 0.97;
const LEAST_SPACING = 0.002;
/** As a share of the longest that a tree takes. */
const LEAST_EXTENSION = 0.1;

/** The candidates of one round, which no search holds while it pauses. */
let candidates = new Float64Array(0);
const collides = new Uint8Array(LANES);

/**
 * RRT-Connect (Kuffner and LaValle, ICRA 2000) with balanced trees. It is lazy: an edge has only a
 * quick look until it lies on a route from the start to a goal.
 */
export class Search {
  private readonly space: JointSpace;
  private readonly steering: Steering;
  private readonly startTree: Tree;
  private readonly goalTree: Tree;
  private readonly parents: Node[] = [];
  private spacing: number;

  constructor(
    private readonly motions: Motions,
    start: number[],
    nearestGoal: readonly number[],
    random: Random,
  ) {
    const space = (this.space = motions.space);
    this.steering = new Steering(space, start, nearestGoal, random);
    this.spacing = this.steering.range * SPACING;
    this.startTree = new Tree(space);
    this.goalTree = new Tree(space);
    this.startTree.add(new Node(start, undefined));
  }

  /** Adds a goal, and gives a path if that completes one. */
  addGoal(q: number[]): number[][] | undefined {
    return this.connect(this.goalTree.add(new Node(q, undefined)));
  }

  /** Tries `LANES` new configurations, and gives a path if one of them completes it. */
  grow(): number[][] | undefined {
    const { motions, parents, startTree, goalTree } = this;
    const { width } = this.space;
    // The smaller tree is the one that is hemmed in.
    const tree = startTree.nodes.length < goalTree.nodes.length ? startTree : goalTree;
    if (candidates.length !== LANES * width) candidates = new Float64Array(LANES * width);
    this.steering.propose(tree, candidates, parents);
    motions.checker.collidesRows(candidates, collides);
    for (let row = LANES - 1; row >= 0; row--) {
      const node = collides[row] ? undefined : this.extend(tree, parents[row], row);
      tree.recordExtension(node !== undefined);
      const path = node && this.connect(node);
      if (path !== undefined) return path;
    }
    return undefined;
  }

  private extend(tree: Tree, parent: Node, row: number): Node | undefined {
    const q = parent.q.slice();
    for (let joint = 0; joint < q.length; joint++) q[joint] = candidates[row * q.length + joint];
    // Nodes that crowd a space which is already explored would only take time and memory.
    const least = this.steering.range * tree.stride * LEAST_EXTENSION;
    if (this.space.squaredGap(parent.q, q) < least * least) return undefined;
    // The parent may have been grafted onto the other tree since it was picked.
    return this.seemsFree(parent.q, q) ? parent.tree?.add(new Node(q, parent)) : undefined;
  }

  private seemsFree(from: number[], to: number[]): boolean {
    return this.motions.seemsFree(from, this.space.beside(to, from), this.spacing);
  }

  /** Tries to join a new node to the other tree. */
  private connect(node: Node): number[][] | undefined {
    const isOfStart = node.tree === this.startTree;
    const other = (isOfStart ? this.goalTree : this.startTree).nearest(node.q);
    if (!this.seemsFree(other.q, node.q)) return undefined;
    return isOfStart ? this.checkRoute(node, other) : this.checkRoute(other, node);
  }

  /** The path through a node of each tree, if all its edges pass the full check. */
  private checkRoute(fromStart: Node, fromGoal: Node): number[][] | undefined {
    const route = toRoot(fromStart).reverse();
    const bridge = route.length - 1;
    for (let node: Node | undefined = fromGoal; node; node = node.parent) route.push(node);
    const path = unwind(this.space, route);
    const last = path.length - 2;
    const isFree = (edge: number): boolean =>
      this.motions.isFree(path[edge], path[edge + 1], edge === 0, edge === last);
    // The bridge is last, since the work on any other edge is kept.
    for (let edge = last; edge >= 0; edge--) {
      const child = route[edge < bridge ? edge + 1 : edge];
      if (edge === bridge || (child.isChecked ||= isFree(edge))) continue;
      if (edge < bridge) graft(child, fromStart, fromGoal);
      else graft(child, fromGoal, fromStart);
      this.spacing = Math.max(this.spacing * FINER, this.steering.range * LEAST_SPACING);
      return undefined;
    }
    return isFree(bridge) ? path : undefined;
  }
}
