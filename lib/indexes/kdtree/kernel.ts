import type { Backend } from '../../core/backend/backend.js';
import type { Coordinates } from '../../core/base/arrays.js';
import { HitList } from '../../core/buffers/hit-list.js';
import { type Answer, input } from '../../core/buffers/scratch.js';
import { readHeader } from '../../core/bytes/header.js';
import { perBlock, Sections } from '../../core/bytes/sections.js';
import { type Async, type Later, runSteps } from '../../core/scheduling/jobs.js';
import { metricOf } from '../../search/metrics/axis-metric.js';
import type { TraversalBy } from '../../search/neighbors/exact-integers.js';
import { scriptNeighborKernel } from '../../search/neighbors/fallback/kernels.js';
import type { NeighborKernel } from '../../search/neighbors/kernel.js';
import { Builder } from './fallback/build.js';
import { searchRange } from './fallback/range.js';
import { Search } from './fallback/search.js';
import { Layout } from './layout.js';

/** What native/indexes/kdtree/kernels.cpp exports. */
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
