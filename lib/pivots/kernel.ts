import type { Backend } from '../backend/backend.js';
import { type Async, type Later, runSteps } from '../core/jobs.js';
import { perBlock } from '../core/sections.js';
import type { TraversalBy } from '../neighbors/exact-integers.js';
import type { NeighborKernel } from '../neighbors/kernel.js';
import { scriptNeighborKernel } from '../neighbors/script-kernel.js';
import { arrange, type Rule } from './arrange.js';
import { layoutOf } from './layout.js';
import { Search } from './search.js';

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
