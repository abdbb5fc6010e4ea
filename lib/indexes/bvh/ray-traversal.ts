import { invariant } from '../../core/base/errors.js';
import { EMPTY, leafOf, type Nodes, WIDTH } from '../../search/hierarchy/layout.js';

const unrounded = (value: number): number => value;

/**
 * Yields the boxes that a ray crosses, in order of entry and then id, opening only the nodes that
 * come before. Its slab test is that of native/indexes/bvh/search.hpp, and errs only towards a hit
 * (Ize, "Robust BVH Ray Traversal", 2013).
 */
export class RayTraversal {
  // A binary heap of the slots that the ray enters.
  private readonly times: number[] = [];
  private readonly slots: number[] = [];
  private current = 0;
  private readonly round: (value: number) => number;
  private readonly slack: number;
  private readonly near: number;
  private readonly far: number;
  private steps: number;

  /** `ray` is an origin and then a direction. With `single`, it computes in float32. */
  constructor(
    private readonly tree: Nodes,
    private readonly ray: ArrayLike<number>,
    near: number,
    far: number,
    single: boolean,
  ) {
    this.round = single ? Math.fround : unrounded;
    this.slack = 1 + (single ? 2 ** -21 : 2 ** -50);
    this.near = this.round(near);
    this.far = this.round(Math.min(far, single ? 3.4028234663852886e38 : Number.MAX_VALUE));
    this.steps = tree.counts.nodes;
    this.open(0);
  }

  /** The id of the next box that the ray enters by the time `until`, or -1. */
  next(until = Infinity): number {
    while (this.times.length > 0 && this.times[0] <= until) {
      const child = this.tree.children[(this.current = this.pop())];
      if (child < 0) return leafOf(child);
      invariant(child < this.tree.counts.nodes && this.steps-- > 0, 'its nodes form a tree');
      this.open(child);
    }
    return -1;
  }

  /** The box of the item that `next` last gave. */
  box(): number[] {
    const box = new Array<number>(2 * this.tree.dimensions);
    this.tree.readBox(this.current, box);
    return box;
  }

  private open(node: number): void {
    const { tree, ray, round } = this;
    const { boxes, dimensions } = tree;
    for (let slot = node * WIDTH; slot < (node + 1) * WIDTH; slot++) {
      if (tree.children[slot] === EMPTY) continue;
      let entry = this.near;
      let exit = Infinity;
      for (let axis = 0, at = tree.boxAt(slot); axis < dimensions; axis++, at += 2 * WIDTH) {
        const direction = ray[dimensions + axis];
        const front = direction < 0 ? WIDTH : 0;
        const first = round(boxes[at + front] - ray[axis]);
        const last = round(boxes[at + (front ^ WIDTH)] - ray[axis]);
        if (direction !== 0) {
          entry = Math.max(entry, round(first / direction));
          exit = Math.min(exit, round(last / direction));
        } else if (first > 0 || last < 0) {
          exit = -Infinity;
        }
      }
      if (entry <= round(exit * this.slack) && entry <= this.far) this.push(entry, slot);
    }
  }

  /** Children are unsigned here, so that at equal times nodes come first, and items by id. */
  private precedes(at: number, time: number, slot: number): boolean {
    if (this.times[at] !== time) return this.times[at] < time;
    return this.tree.children[this.slots[at]] >>> 0 < this.tree.children[slot] >>> 0;
  }

  private push(time: number, slot: number): void {
    let at = this.times.length;
    for (let above; at > 0 && !this.precedes((above = (at - 1) >> 1), time, slot); at = above)
      this.put(at, this.times[above], this.slots[above]);
    this.put(at, time, slot);
  }

  private pop(): number {
    const { times, slots } = this;
    const first = slots[0];
    const time = times.pop() as number;
    const slot = slots.pop() as number;
    let at = 0;
    for (let below = 1; below < times.length; at = below, below = 2 * at + 1) {
      if (below + 1 < times.length && this.precedes(below + 1, times[below], slots[below])) below++;
      if (!this.precedes(below, time, slot)) break;
      this.put(at, times[below], slots[below]);
    }
    if (times.length > 0) this.put(at, time, slot);
    return first;
  }

  private put(at: number, time: number, slot: number): void {
    this.times[at] = time;
    this.slots[at] = slot;
  }
}
