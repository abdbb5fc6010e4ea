import type { Backend } from '../../core/backend/backend.js';
import { perBlock } from '../../core/bytes/sections.js';
import { type Async, type Later, runSteps } from '../../core/scheduling/jobs.js';
import type { TraversalBy } from '../../search/neighbors/exact-integers.js';
import { scriptNeighborKernel } from '../../search/neighbors/fallback/kernels.js';
import type { NeighborKernel } from '../../search/neighbors/kernel.js';
import { arrange, type Rule } from './fallback/arrange.js';
import { Search } from './fallback/search.js';
import { layoutOf } from './layout.js';

/** What native/balltree/kernels.cpp and native/vptree/kernels.cpp export. */
export interface PivotKernel extends NeighborKernel {
  /** Builds the subtree of one node from the points in its leaves. */
  arrange(
    bytes: Uint8Array,
    level: number,
    node: number,
    threads: number,
    async: Async,
  ): Later<void>;
}

const searches = scriptNeighborKernel(perBlock((bytes) => new Search(layoutOf(bytes))));

/** For each backend, the kernel of the tree that `rule` builds. */
export function pivotKernel(group: string, rule: Rule): (backend: Backend) => PivotKernel {
  const script: PivotKernel = {
    ...searches,
    arrange: (bytes, level, node, _threads, async) =>
      runSteps(arrange(rule, layoutOf(bytes), level, node), async),
  };
  return (backend) => backend.kernel(group, script);
}

export const traversalBy: TraversalBy = (bytes, metric) => new Search(layoutOf(bytes), metric);
