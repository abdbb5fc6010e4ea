import { NO_ID } from '../../core/base/limits.js';
import type { SharedRecords, Snapshots } from '../../core/bytes/snapshots.js';
import {
  FIRST_FREE,
  FREE_COUNT,
  type Layout,
  LEVEL,
  LINKS,
  LOWEST_ID,
  PARENT,
  RETIRED,
  USED,
} from './layout.js';

function freeNode(tree: Layout, node: number): void {
  const { fields, links } = tree;
  tree.truncate(node, 0);
  links[node * LINKS + LEVEL] = 0;
  links[node * LINKS + PARENT] = fields[FIRST_FREE];
  fields[FIRST_FREE] = node;
  fields[FREE_COUNT]++;
}

/** Frees, in a copy of a tree, the nodes that the original keeps for its snapshots. */
export function freeRetiredNodes(copy: Layout, snapshots: Snapshots): void {
  for (const node of snapshots.recordsOf(0, copy.capacity).outsideIndex()) freeNode(copy, node);
}

/** Hands out the nodes of a tree, and takes them back once no snapshot reaches them. */
export class NodePool {
  private readonly records: SharedRecords | undefined;

  constructor(
    private readonly tree: Layout,
    private readonly snapshots: Snapshots | undefined,
  ) {
    this.records = snapshots?.recordsOf(0, tree.capacity);
  }

  get spare(): number {
    const { tree } = this;
    return tree.capacity - tree.used + tree.fields[FREE_COUNT] + (this.records?.reusableCount ?? 0);
  }

  get anyShared(): boolean {
    return this.snapshots !== undefined && this.snapshots.newestEpoch >= 0;
  }

  isShared(node: number): boolean {
    return this.anyShared && this.records?.isShared(node) === true;
  }

  take(level: number): number {
    const { fields, links } = this.tree;
    let node = this.records?.reuse();
    if (node === undefined && fields[FREE_COUNT] > 0) {
      node = fields[FIRST_FREE];
      fields[FREE_COUNT]--;
      fields[FIRST_FREE] = links[node * LINKS + PARENT];
    }
    node ??= fields[USED]++;
    this.records?.noteTaken(node);
    links[node * LINKS + LEVEL] = level;
    links[node * LINKS + LOWEST_ID] = NO_ID;
    return node;
  }

  free(node: number): void {
    if (!this.isShared(node)) return freeNode(this.tree, node);
    // No search reads the level of a node.
    this.tree.links[node * LINKS + LEVEL] = RETIRED;
    this.records?.retire(node);
  }
}
