import type { Backend } from '../backend/backend.js';
import type { Coordinates } from '../core/arrays.js';
import { readHeader } from '../core/header.js';
import { HitList } from '../core/hit-list.js';
import { type Async, type Later, runSteps } from '../core/jobs.js';
import { type Answer, input } from '../core/scratch.js';
import { perBlock, Sections } from '../core/sections.js';
import { metricOf } from '../metrics/axis-metric.js';
import type { TraversalBy } from '../neighbors/exact-integers.js';
import type { NeighborKernel } from '../neighbors/kernel.js';
import { scriptNeighborKernel } from '../neighbors/script-kernel.js';
import { Builder } from './build.js';
import { Layout } from './layout.js';
import { searchRange } from './range.js';
import { Search } from './search.js';

/** What native/kdtree/kernels.cpp exports. */
export interface KdTreeKernel extends NeighborKernel {
  /** Fills a new block, whose header is written. */
  build(bytes: Uint8Array, points: Coordinates, threads: number, async: Async): Later<void>;
  /** The box is in the scratch input. */
  range(bytes: Uint8Array): Answer;
}

const open = perBlock((bytes) => {
  const header = readHeader(bytes);
  return new Search(new Layout(header, new Sections(bytes)), metricOf(header));
});

const hits = new HitList();

const script: KdTreeKernel = {
  ...scriptNeighborKernel(open),
  build: (bytes, points, _threads, async) =>
    runSteps(new Builder(open(bytes).tree).build(points), async),
  range(bytes) {
    hits.clear();
    searchRange(open(bytes).tree, input, hits);
    return hits.answer();
  },
};

export function kdTreeKernel(backend: Backend): KdTreeKernel {
  return backend.kernel('kdtree', script);
}

export const traversalBy: TraversalBy = (bytes, metric) => new Search(open(bytes).tree, metric);
