import { cannotVouch, type Fallback } from '../../../core/backend/kernel.js';
import { HitList } from '../../../core/buffers/hit-list.js';
import { input } from '../../../core/buffers/scratch.js';
import { readHeader } from '../../../core/bytes/header.js';
import { perBlock, Sections } from '../../../core/bytes/sections.js';
import { runSteps } from '../../../core/scheduling/jobs.js';
import { kdMetricOf } from '../../../search/metrics/weighted.js';
import type { TraversalBy } from '../../../search/neighbors/exact-integers.js';
import { fallbackNeighborKernel } from '../../../search/neighbors/fallback/kernels.js';
import type { KdTreeKernel } from '../kernel.js';
import { Layout } from '../layout.js';
import { Builder } from './build.js';
import { searchRange } from './range.js';
import { Search } from './search.js';

export const open = perBlock((bytes) => {
  const header = readHeader(bytes);
  const tree = new Layout(header, new Sections(bytes));
  return new Search(tree, kdMetricOf(header, tree.axisTable));
});

const hits = new HitList();

export const kdTreeFallback: Fallback<KdTreeKernel> = {
  group: 'kdtree',
  kernel: {
    ...fallbackNeighborKernel(open),
    build: (bytes, points, _threads, async) =>
      runSteps(new Builder(open(bytes).tree).build(points), async),
    vouch: cannotVouch,
    range(bytes) {
      hits.clear();
      searchRange(open(bytes).tree, input, hits);
      return hits.answer();
    },
  },
};

export const traversalBy: TraversalBy = (bytes, metric) => new Search(open(bytes).tree, metric);
