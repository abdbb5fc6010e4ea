/** The summary of a subtree that has no core point, and of one whose core points are in several sets. */
export const NO_CORES = 0xffffffff;
export const SEVERAL = 0xfffffffe;

/**
 * Disjoint sets of slots, twin of that in native/indexes/kdtree/cloud/link.hpp. No parent is above
 * its child, so the root of a set is its lowest slot.
 */
export class Forest {
  /**
   * @param groups - For a core point, as bits, those of its leaf that it reaches without leaving the
   * leaf. 0 for any other.
   * @param summaries - For each child of a node, a slot in the one set that has all its core points.
   */
  constructor(
    readonly parents: Uint32Array,
    readonly groups: Uint32Array,
    readonly summaries: Uint32Array,
  ) {}

  rootOf(slot: number): number {
    const { parents } = this;
    while (parents[slot] < slot) slot = parents[slot] = parents[parents[slot]];
    return slot;
  }

  unite(one: number, other: number): void {
    const [a, b] = [this.rootOf(one), this.rootOf(other)];
    this.parents[Math.max(a, b)] = Math.min(a, b);
  }

  /** The summary of two parts together. */
  merged(one: number, other: number): number {
    if (one === NO_CORES || other === NO_CORES) return Math.min(one, other);
    const same = one !== SEVERAL && other !== SEVERAL && this.rootOf(one) === this.rootOf(other);
    return same ? one : SEVERAL;
  }
}
