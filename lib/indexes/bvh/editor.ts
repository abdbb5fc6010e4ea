import { allocate } from '../../core/base/arrays.js';
import { areaFrom, areaOf, positivePart } from '../../search/hierarchy/area.js';
import {
  asLeaf,
  EMPTY,
  leafOf,
  MAX_DEPTH,
  type Nodes,
  WIDTH,
} from '../../search/hierarchy/layout.js';
import { findHolders } from '../../search/hierarchy/validate.js';

/** An item stays in its node unless it would enlarge that by more than this. */
const STRETCH = 1.25;

/**
 * Moves the items of a `Bvh`, each in O(log n). One that strays from its node is taken out, and put
 * back where it adds the least area. New nodes come from the spare ones at the end and hold only
 * items, so every node still follows its parent.
 */
export class Editor {
  /** The area of all nodes but the root, which is what a search pays beyond its results. */
  cost = 0;
  /** The nodes from this one on are spare. */
  used: number;

  private nodeSlots: Int32Array;
  private readonly itemSlots: Int32Array;
  private readonly item: Float64Array;
  private readonly box: Float64Array;
  private readonly other: Float64Array;

  constructor(private tree: Nodes) {
    ({ ofNodes: this.nodeSlots, ofLeaves: this.itemSlots } = findHolders(tree));
    const lastHeld = this.nodeSlots.findLastIndex((slot) => slot >= 0);
    this.used = 1 + Math.max(0, lastHeld);
    [this.item, this.box, this.other] = [0, 1, 2].map(() => new Float64Array(2 * tree.dimensions));
    this.measure();
  }

  /** Follows the tree to a copy, which may have more spare nodes. */
  follow(tree: Nodes): void {
    if (tree.counts.nodes > this.nodeSlots.length) {
      const longer = allocate(Int32Array, tree.counts.nodes);
      longer.set(this.nodeSlots);
      this.nodeSlots = longer;
    }
    this.tree = tree;
  }

  measure(): void {
    this.cost = 0;
    for (let slot = 0; slot < this.used * WIDTH; slot++) this.cost += this.costOf(slot);
  }

  /** The boxes of all items, by id. */
  boxes(): Float64Array {
    const width = this.box.length;
    const boxes = allocate(Float64Array, this.itemSlots.length * width);
    this.itemSlots.forEach((slot, id) => this.tree.readBox(slot, boxes, id * width));
    return boxes;
  }

  /** Leaves the nodes above as they are, for the caller to fit and `measure`. */
  overwrite(id: number, boxes: ArrayLike<number>, from: number): void {
    this.tree.writeBox(this.itemSlots[id], boxes, from);
  }

  /** Needs one spare node. */
  move(id: number, boxes: ArrayLike<number>, from: number): void {
    const { tree, item } = this;
    const home = this.itemSlots[id];
    const node = home >> 3;
    this.overwrite(id, boxes, from);
    if (node === 0) return;
    tree.readBox(home, item);
    if (this.growthAt(this.nodeSlots[node], STRETCH) <= 0) return this.refit(node);
    tree.clear(home);
    this.refit(node);
    const slot = this.findRoom() ?? home;
    this.put(slot, asLeaf(id), item);
    this.refit(slot >> 3);
    this.tidy(node);
  }

  private areaAt(slot: number): number {
    const { tree, box } = this;
    tree.readBox(slot, box);
    return box[0] > box[tree.dimensions] ? 0 : areaOf(box, tree.dimensions);
  }

  /** The area of a slot's box once it also holds `item`, less `credit` times its present area. */
  private growthAt(slot: number, credit: number): number {
    const { tree, item } = this;
    const { boxes, dimensions } = tree;
    let sides = 0;
    let faces = 0;
    let grownSides = 0;
    let grownFaces = 0;
    for (let axis = 0, at = tree.boxAt(slot); axis < dimensions; axis++, at += 2 * WIDTH) {
      const side = boxes[at + WIDTH] - boxes[at];
      const grown =
        side +
        positivePart(boxes[at] - item[axis]) +
        positivePart(item[dimensions + axis] - boxes[at + WIDTH]);
      faces += sides * side;
      sides += side;
      grownFaces += grownSides * grown;
      grownSides += grown;
    }
    return (
      areaFrom(grownSides, grownFaces, dimensions) - credit * areaFrom(sides, faces, dimensions)
    );
  }

  private costOf(slot: number): number {
    return this.tree.children[slot] >= 0 ? this.areaAt(slot) : 0;
  }

  /** `box` must not be `this.box`. */
  private put(slot: number, child: number, box: Float64Array): void {
    this.cost -= this.costOf(slot);
    this.tree.children[slot] = child;
    this.tree.writeBox(slot, box);
    this.cost += this.costOf(slot);
    (child < 0 ? this.itemSlots : this.nodeSlots)[leafOf(child)] = slot;
  }

  /** Moves a child to another slot, and empties the one that it had. */
  private transfer(from: number, to: number): void {
    this.tree.readBox(from, this.other);
    this.put(to, this.tree.children[from], this.other);
    this.vacate(from);
  }

  private vacate(slot: number): void {
    this.cost -= this.costOf(slot);
    this.tree.clear(slot);
  }

  /** Fits the box of a node, and those above it until one stays the same. */
  private refit(from: number): void {
    const { tree, box, other } = this;
    for (let node = from, depth = 0; node > 0 && depth < MAX_DEPTH; depth++) {
      const slot = this.nodeSlots[node];
      tree.unite(node, other);
      tree.readBox(slot, box);
      let same = true;
      for (let at = 0; at < box.length; at++) same &&= box[at] === other[at];
      if (same) return;
      this.put(slot, node, other);
      node = slot >> 3;
    }
  }

  /** An empty slot for `item`, in a new node if need be; none if that would be too deep. */
  private findRoom(): number | undefined {
    const { children } = this.tree;
    for (let node = 0, depth = 1; depth < MAX_DEPTH; depth++) {
      let best = node * WIDTH;
      let least = Infinity;
      for (let slot = best; slot < (node + 1) * WIDTH; slot++) {
        if (children[slot] === EMPTY) return slot;
        // Pairing with an item adds a whole node. Of nodes that need not grow, the smallest wins.
        const added = this.growthAt(slot, children[slot] < 0 ? 0 : 15 / 16);
        if (!(added < least)) continue;
        best = slot;
        least = added;
      }
      node = children[best];
      if (node >= 0) continue;
      const fresh = this.used++;
      this.transfer(best, fresh * WIDTH);
      this.put(best, fresh, this.other);
      return fresh * WIDTH + 1;
    }
    return undefined;
  }

  /** Dissolves a node that is left with less than two children. */
  private tidy(from: number): void {
    for (let node = from, depth = 0; node > 0 && depth < MAX_DEPTH; depth++) {
      let only = -1;
      for (let slot = node * WIDTH; slot < (node + 1) * WIDTH; slot++) {
        if (this.tree.children[slot] === EMPTY) continue;
        if (only >= 0) return;
        only = slot;
      }
      const holder = this.nodeSlots[node];
      if (only >= 0) return this.transfer(only, holder);
      this.vacate(holder);
      node = holder >> 3;
    }
  }
}
