import { invariant } from '../../core/base/errors.js';
import { NO_ID } from '../../core/base/limits.js';
import { input } from '../../core/buffers/scratch.js';
import type { Snapshots } from '../../core/bytes/snapshots.js';
import type { IdRegistry } from '../../core/stored/id-registry.js';
import type { RTreeKernel } from './kernel.js';
import {
  COUNT,
  FANOUT,
  type Layout,
  layoutOf,
  leafOf,
  LINKS,
  LOWEST_ID,
  MAX_LEVEL,
  PARENT,
  ROOT,
  ROOT_LEVEL,
} from './layout.js';
import { NodePool } from './nodes.js';
import { CROWD, FEWEST, Splitter } from './split.js';

/**
 * Changes a tree in place, after Guttman (1984), and keeps every box tight. It never allocates a
 * block: the caller first makes sure of the nodes that one of the `nodesTo` methods asks for.
 */
export class Editor {
  readonly tree: Layout;
  private readonly nodes: NodePool;
  private readonly splitter: Splitter;
  private readonly crowd = new Uint32Array(CROWD);
  private readonly bounds: Float64Array;
  private readonly moving: Float64Array;

  constructor(
    readonly bytes: Uint8Array,
    private readonly kernel: RTreeKernel,
    private readonly registry: Pick<IdRegistry, 'place'>,
    snapshots: Snapshots | undefined,
  ) {
    const tree = (this.tree = layoutOf(bytes));
    this.nodes = new NodePool(tree, snapshots);
    this.splitter = new Splitter(tree.dimensions);
    this.bounds = new Float64Array(2 * tree.dimensions);
    this.moving = new Float64Array(2 * tree.dimensions);
  }

  get spareNodes(): number {
    return this.nodes.spare;
  }

  /** At most one split on each level, and a new root. */
  nodesToAdd(): number {
    const { tree } = this;
    const fits = tree.rootLevel === 0 && tree.count(tree.root) < FANOUT;
    return (fits ? 0 : tree.rootLevel + 2) + this.nodesToCopy(1);
  }

  /** Each may split a whole path, but a node that was split takes `FEWEST` more to split again. */
  nodesToAddMany(count: number): number {
    const { used, rootLevel } = this.tree;
    const amortised = Math.ceil((FEWEST * used + count) / (FEWEST - 1)) + MAX_LEVEL;
    return Math.min(count * (rootLevel + 3), amortised) + this.nodesToCopy(count);
  }

  /** Each level may have a few orphans to add again, and splits from below. Enough for `move` too. */
  nodesToRemove(slot: number): number {
    const { tree } = this;
    const { rootLevel } = tree;
    if (rootLevel === 0) return this.nodesToCopy(1);
    if (tree.count(leafOf(slot)) > FEWEST) return rootLevel + 2 + this.nodesToCopy(2);
    return 2 * (rootLevel + 3) ** 2 + this.nodesToCopy(2 + FEWEST * rootLevel);
  }

  /** Adds an entry to some node of `level`. Its box is in the scratch input. */
  add(entry: number, level = 0): void {
    const lowestId = level === 0 ? entry : this.tree.lowestId(entry);
    if (this.nodes.anyShared) this.own(this.kernel.descend(this.bytes, level, NO_ID), level);
    this.attach(this.kernel.descend(this.bytes, level, lowestId), level, input, entry);
  }

  remove(slot: number): void {
    const leaf = this.own(leafOf(slot), 0);
    this.detach(leaf, 0, slot % FANOUT);
    this.repairFrom(leaf, FEWEST);
  }

  /** The new box is in the scratch input. If it is within the leaf's bounds, it keeps its slot. */
  move(id: number, slot: number): void {
    const { tree, bounds, moving } = this;
    const { dimensions } = tree;
    const leaf = this.own(leafOf(slot), 0);
    tree.findBounds(leaf, bounds);
    let stays = true;
    for (let at = 0; at < 2 * dimensions; at++) {
      moving[at] = input[at];
      stays &&= at < dimensions ? input[at] >= bounds[at] : input[at] <= bounds[at];
    }
    if (stays) {
      tree.writeBox(leaf, slot % FANOUT, moving);
      return this.repairFrom(leaf, 0);
    }
    this.remove(leaf * FANOUT + (slot % FANOUT));
    input.set(moving);
    this.add(id);
  }

  /** What changing so many paths may take while snapshots share them. */
  private nodesToCopy(paths: number): number {
    const { used, rootLevel } = this.tree;
    return this.nodes.anyShared ? Math.min(used, paths * (rootLevel + 1)) : 0;
  }

  /** The node, or if a snapshot shares it, the copy that takes its place. Those above follow suit. */
  private own(node: number, level: number): number {
    const { tree, nodes } = this;
    if (!nodes.isShared(node)) return node;
    const copy = nodes.take(level);
    tree.copyNode(node, copy);
    for (let lane = tree.count(copy); lane-- > 0;)
      this.put(copy, level, lane, tree.entry(copy, lane));
    if (level >= tree.rootLevel) this.setRoot(copy, level);
    else {
      const parent = this.own(tree.links[node * LINKS + PARENT], level + 1);
      this.put(parent, level + 1, this.laneOf(parent, node), copy);
    }
    nodes.free(node);
    return copy;
  }

  /** Writes a lane, and tells its entry where it now is. */
  private put(node: number, level: number, lane: number, entry: number): void {
    const { tree } = this;
    tree.entries[tree.entriesAt(node) + lane] = entry;
    if (level === 0) this.registry.place(entry, node * FANOUT + lane);
    else tree.links[entry * LINKS + PARENT] = node;
  }

  private attach(node: number, level: number, box: Float64Array, entry: number): void {
    const { tree } = this;
    const count = tree.count(node);
    if (count === FANOUT) return this.split(node, level, box, entry);
    tree.writeBox(node, count, box);
    tree.links[node * LINKS + COUNT] = count + 1;
    this.put(node, level, count, entry);
    tree.admitId(node, level === 0 ? entry : tree.lowestId(entry));
  }

  /** The last lane fills the gap. */
  private detach(node: number, level: number, lane: number): void {
    const { tree, bounds } = this;
    const last = tree.count(node) - 1;
    if (lane < last) {
      tree.readBox(node, last, bounds);
      tree.writeBox(node, lane, bounds);
      this.put(node, level, lane, tree.entry(node, last));
    }
    tree.truncate(node, last, last + 1);
  }

  private split(node: number, level: number, box: Float64Array, entry: number): void {
    const { tree, splitter, crowd, bounds } = this;
    const width = 2 * tree.dimensions;
    for (let lane = 0; lane < FANOUT; lane++) {
      tree.readBox(node, lane, splitter.boxes, lane * width);
      crowd[lane] = tree.entry(node, lane);
    }
    for (let at = 0; at < width; at++) splitter.boxes[FANOUT * width + at] = box[at];
    crowd[FANOUT] = entry;

    const cut = splitter.divide();
    const sibling = this.nodes.take(level);
    this.fill(node, level, 0, cut);
    this.fill(sibling, level, cut, CROWD);

    tree.findBounds(node, bounds);
    if (level >= tree.rootLevel) {
      const root = this.nodes.take(level + 1);
      tree.truncate(root, 0);
      this.setRoot(root, level + 1);
      this.attach(root, level + 1, bounds, node);
    }
    const parent = tree.links[node * LINKS + PARENT];
    tree.writeBox(parent, this.laneOf(parent, node), bounds);
    tree.findBounds(sibling, bounds);
    this.attach(parent, level + 1, bounds, sibling);
  }

  /** Gives a node one half of what the splitter divided. */
  private fill(node: number, level: number, begin: number, end: number): void {
    const { tree, splitter } = this;
    for (let lane = 0; lane < end - begin; lane++) {
      const chosen = splitter.order[begin + lane];
      tree.writeBox(node, lane, splitter.boxes, chosen * 2 * tree.dimensions);
      this.put(node, level, lane, this.crowd[chosen]);
    }
    tree.truncate(node, end - begin);
    tree.links[node * LINKS + LOWEST_ID] = tree.findLowestId(node, level);
  }

  /** Tightens what is above a changed leaf, and dissolves nodes with less than `fewest` lanes. */
  private repairFrom(node: number, fewest: number): void {
    const { tree, bounds } = this;
    const dissolved: number[] = [];
    for (let level = 0; ; level++) {
      const lowestId = tree.lowestId(node);
      tree.links[node * LINKS + LOWEST_ID] = tree.findLowestId(node, level);
      if (level >= tree.rootLevel) break;
      const parent = tree.links[node * LINKS + PARENT];
      const lane = this.laneOf(parent, node);
      // Only a node that has just lost a lane is dissolved, so these are by level.
      if (dissolved.length === level && tree.count(node) < fewest) {
        this.detach(parent, level + 1, lane);
        dissolved.push(node);
      } else {
        tree.findBounds(node, bounds);
        if (lowestId === tree.lowestId(node) && tree.hasBox(parent, lane, bounds)) break;
        tree.writeBox(parent, lane, bounds);
      }
      node = parent;
    }
    if (dissolved.length > 0) this.rehome(dissolved);
  }

  private rehome(dissolved: readonly number[]): void {
    const { tree } = this;
    for (let level = dissolved.length; level-- > 0;) {
      const node = dissolved[level];
      for (let lane = tree.count(node); lane-- > 0;) {
        tree.readBox(node, lane, input);
        this.add(tree.entry(node, lane), level);
      }
      this.nodes.free(node);
    }
    while (tree.rootLevel > 0 && tree.count(tree.root) === 1) {
      const { root } = tree;
      this.setRoot(tree.entry(root, 0), tree.rootLevel - 1);
      this.nodes.free(root);
    }
  }

  private laneOf(parent: number, child: number): number {
    let lane = 0;
    while (lane < FANOUT && this.tree.entry(parent, lane) !== child) lane++;
    invariant(lane < FANOUT, 'each node knows its parent');
    return lane;
  }

  private setRoot(node: number, level: number): void {
    const { fields, links } = this.tree;
    fields[ROOT] = node;
    fields[ROOT_LEVEL] = level;
    links[node * LINKS + PARENT] = NO_ID;
  }
}
