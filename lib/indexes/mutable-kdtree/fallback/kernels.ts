import { cannotVouch, type Fallback } from '../../../core/backend/kernel.js';
import { HitList } from '../../../core/buffers/hit-list.js';
import { input } from '../../../core/buffers/scratch.js';
import { readHeader } from '../../../core/bytes/header.js';
import { perBlock } from '../../../core/bytes/sections.js';
import { kdMetricOf } from '../../../search/metrics/weighted.js';
import type { TraversalBy } from '../../../search/neighbors/exact-integers.js';
import { fallbackNeighborKernel } from '../../../search/neighbors/fallback/kernels.js';
import type { MutableKernel } from '../kernel.js';
import { Layout } from '../layout.js';
import { dropLanes } from './drop-lanes.js';
import { flushInbox } from './flush-inbox.js';
import { halveLeaf } from './halve-leaf.js';
import { searchRange } from './range.js';
import { Search } from './search.js';

const open = perBlock((bytes) => {
  const header = readHeader(bytes);
  const tree = Layout.of(bytes, header);
  return new Search(tree, kdMetricOf(header, tree.axisTable));
});

const hits = new HitList();

export const mutableFallback: Fallback<MutableKernel> = {
  group: 'mutableKdTree',
  kernel: {
    ...fallbackNeighborKernel(open),
    flushInbox: (bytes) => flushInbox(open(bytes).tree),
    halveLeaf: (bytes, link, otherLink, axis) => halveLeaf(open(bytes).tree, link, otherLink, axis),
    dropLanes: (bytes, lanes) => dropLanes(open(bytes).tree, lanes),
    vouch: cannotVouch,
    range(bytes) {
      hits.clear();
      searchRange(open(bytes).tree, input, hits);
      return hits.answer();
    },
  },
};

export const traversalBy: TraversalBy = (bytes, metric) => new Search(open(bytes).tree, metric);
