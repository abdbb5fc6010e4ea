import { lowestLane } from '../../../../core/base/lanes.js';
import { FANOUT, LEAF_SIZE } from '../../../../search/leaves/layout.js';
import { type Forest, NO_CORES, SEVERAL } from '../forest.js';
import type { LeafWalk } from './leaf-walk.js';

/** Unites the core points of a leaf that are near each other, and gives all of them as bits. */
function groupWithinLeaf(walk: LeafWalk, leaf: number, cores: Uint8Array, forest: Forest): number {
  const first = leaf * LEAF_SIZE;
  let coreLanes = 0;
  for (let lane = 0; lane < walk.tree.leafLength(leaf); lane++) {
    coreLanes |= +(cores[walk.tree.ids[walk.tree.idAt(first + lane)]] > 0) << lane;
    forest.parents[first + lane] = first + lane;
  }
  for (let left = coreLanes; left !== 0;) {
    const seed = lowestLane(left);
    let group = 1 << seed;
    left ^= group;
    for (let open = group; open !== 0 && left !== 0;) {
      const met = walk.neighborsIn(leaf, left, first + lowestLane(open));
      open = (open & (open - 1)) | met;
      group |= met;
      left ^= met;
    }
    for (let rest = group; rest !== 0; rest &= rest - 1) {
      forest.parents[first + lowestLane(rest)] = first + seed;
      forest.groups[first + lowestLane(rest)] = group;
    }
  }
  return coreLanes;
}

/** Links the core points of a leaf to those before it; native/indexes/kdtree/cloud/link.hpp says how. */
export function linkLeaf(walk: LeafWalk, leaf: number, cores: Uint8Array, forest: Forest): void {
  const { tree } = walk;
  const { groups, summaries } = forest;
  const first = leaf * LEAF_SIZE;
  const coreLanes = groupWithinLeaf(walk, leaf, cores, forest);
  walk.walkEarlier(leaf, (level, child) => {
    const summary = summaries[tree.lowestIdAt(level, child)];
    for (let rest = summary === NO_CORES ? 0 : coreLanes; rest !== 0;) {
      const slot = first + lowestLane(rest);
      const united = summary !== SEVERAL && forest.rootOf(slot) === forest.rootOf(summary);
      rest &= united ? ~groups[slot] : rest - 1;
      if (united || !walk.isNear(slot, tree.boxAt(level, child))) continue;
      if (level > 0) return true;
      for (let near = walk.neighborsIn(child, -1, slot); near !== 0;) {
        const other = child * LEAF_SIZE + lowestLane(near);
        near &= (near - 1) & ~groups[other];
        if (groups[other] !== 0) forest.unite(slot, other);
      }
    }
    return false;
  });

  let summary = NO_CORES;
  for (let rest = coreLanes; rest !== 0; rest &= ~groups[first + lowestLane(rest)])
    summary = forest.merged(summary, first + lowestLane(rest));
  for (let level = 0, child = leaf; level < tree.levels; level++, child >>= 3) {
    const at = tree.lowestIdAt(level, child);
    summaries[at] = summary;
    if (child % FANOUT !== FANOUT - 1) return;
    for (let before = 1; before < FANOUT; before++)
      summary = forest.merged(summary, summaries[at - before]);
  }
}
