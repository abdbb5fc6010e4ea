import { cannotVouch, type Fallback } from '../../../core/backend/kernel.js';
import { perBlock } from '../../../core/bytes/sections.js';
import { runSteps } from '../../../core/scheduling/jobs.js';
import type { TraversalBy } from '../../../search/neighbors/exact-integers.js';
import { fallbackNeighborKernel } from '../../../search/neighbors/fallback/kernels.js';
import type { PivotKernel } from '../kernel.js';
import { layoutOf } from '../layout.js';
import { arrange, type Rule } from './arrange.js';
import { balls } from './balls.js';
import { Search } from './search.js';
import { shells } from './shells.js';

const searches = fallbackNeighborKernel(perBlock((bytes) => new Search(layoutOf(bytes))));

function kernelFor(rule: Rule): PivotKernel {
  return {
    ...searches,
    vouch: cannotVouch,
    arrange: (bytes, level, node, _threads, async) =>
      runSteps(arrange(rule, layoutOf(bytes), level, node), async),
  };
}

export const ballTreeFallback: Fallback<PivotKernel> = {
  group: 'ballTree',
  kernel: kernelFor(balls),
};
export const vpTreeFallback: Fallback<PivotKernel> = { group: 'vpTree', kernel: kernelFor(shells) };

export const traversalBy: TraversalBy = (bytes, metric) => new Search(layoutOf(bytes), metric);
