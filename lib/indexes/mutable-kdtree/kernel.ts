import type { Backend } from '../../core/backend/backend.js';
import { HitList } from '../../core/buffers/hit-list.js';
import { type Answer, input } from '../../core/buffers/scratch.js';
import { readHeader } from '../../core/bytes/header.js';
import { perBlock } from '../../core/bytes/sections.js';
import { metricOf } from '../../search/metrics/axis-metric.js';
import type { TraversalBy } from '../../search/neighbors/exact-integers.js';
import { scriptNeighborKernel } from '../../search/neighbors/fallback/kernels.js';
import type { NeighborKernel } from '../../search/neighbors/kernel.js';
import { deliver } from './fallback/flush-inbox.js';
import { divide } from './fallback/halve-leaf.js';
import { searchRange } from './fallback/range.js';
import { Search } from './fallback/search.js';
import { Layout } from './layout.js';

/** What native/indexes/mutable-kdtree/kernels.cpp exports. The rest of a change is TypeScript on every backend. */
export interface MutableKernel extends NeighborKernel {
  /** The box is in the scratch input. */
  range(bytes: Uint8Array): Answer;
  /**
   * Moves each point of the inbox, in order, to the leaf where the splits put it. Those whose leaf
   * is full stay, and it gives their number. The scratch ids get the new slot of every point, and
   * from `LEAF_SIZE` on, the leaf of each that stays.
   */
  deliver(bytes: Uint8Array): number;
  /**
   * Moves the upper half on `axis` of the full leaf at `link` to the one at `otherLink`, keeping the
   * order, and fits both links. Of equal keys, the first stay. Gives the points that moved as bits.
   */
  divide(bytes: Uint8Array, link: number, otherLink: number, axis: number): number;
}

const open = perBlock((bytes) => {
  const header = readHeader(bytes);
  return new Search(Layout.of(bytes, header), metricOf(header));
});

const hits = new HitList();

const script: MutableKernel = {
  ...scriptNeighborKernel(open),
  deliver: (bytes) => deliver(open(bytes).tree),
  divide: (bytes, link, otherLink, axis) => divide(open(bytes).tree, link, otherLink, axis),
  range(bytes) {
    hits.clear();
    searchRange(open(bytes).tree, input, hits);
    return hits.answer();
  },
};

export function mutableKernel(backend: Backend): MutableKernel {
  return backend.kernel('mutable', script);
}

export const traversalBy: TraversalBy = (bytes, metric) => new Search(open(bytes).tree, metric);
