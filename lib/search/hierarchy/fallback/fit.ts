import { invariant } from '../../../core/base/errors.js';
import { EMPTY, leafOf, type Nodes } from '../layout.js';
import { STEP } from './arrange.js';

/** Gives every slot its box. `fitLeaf` does so for leaves. */
export function* fitNodes(
  tree: Nodes,
  fitLeaf: (leaf: number, slot: number) => void,
): Generator<void, void> {
  const { children } = tree;
  const box = new Float64Array(2 * tree.dimensions);
  for (let slot = children.length - 1; slot >= 0; slot--) {
    const child = children[slot];
    if (child === EMPTY) {
      tree.clear(slot);
    } else if (child < 0) {
      fitLeaf(leafOf(child), slot);
    } else {
      invariant(child < tree.counts.nodes, 'children exist');
      tree.unite(child, box);
      tree.writeBox(slot, box);
    }
    if (slot % STEP === 0) yield;
  }
}
