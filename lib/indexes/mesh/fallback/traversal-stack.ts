import { invariant } from '../../../core/base/errors.js';
import { EMPTY, MAX_DEPTH, WIDTH } from '../../../search/hierarchy/layout.js';
import type { Mesh } from '../layout.js';

const CAPACITY = (MAX_DEPTH + 1) * WIDTH;

/** The children that a search has yet to visit: a stack with the nearest of each node on top. */
export class TraversalStack {
  private readonly keys = new Float64Array(CAPACITY);
  private readonly children = new Int32Array(CAPACITY);
  private top = 0;
  /** Where the children of the current node start. */
  private siblings = 0;
  private steps = 0;

  open({ counts }: Mesh): void {
    this.top = this.siblings = 0;
    this.steps = counts.nodes + counts.leaves;
  }

  /** `key` is a lower bound on what the child holds. */
  push(key: number, child: number): void {
    const { keys, children, siblings } = this;
    let at = this.top++;
    for (; at > siblings && keys[at - 1] < key; at--) {
      keys[at] = keys[at - 1];
      children[at] = children[at - 1];
    }
    keys[at] = key;
    children[at] = child;
  }

  /** The next child whose key is within the bound, or `EMPTY`. */
  pop(bound: number): number {
    let { top } = this;
    invariant(top <= CAPACITY - WIDTH && this.steps-- > 0, 'its nodes form a tree');
    while (top > 0 && this.keys[top - 1] > bound) top--;
    if (top === 0) return EMPTY;
    this.top = this.siblings = top - 1;
    return this.children[top - 1];
  }
}
