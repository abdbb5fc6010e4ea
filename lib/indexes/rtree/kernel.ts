import type { Backend } from '../../core/backend/backend.js';
import type { Coordinates } from '../../core/base/arrays.js';
import { HitList } from '../../core/buffers/hit-list.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import { type Answer, input } from '../../core/buffers/scratch.js';
import { readHeader } from '../../core/bytes/header.js';
import { perBlock } from '../../core/bytes/sections.js';
import { type Async, type Later, runSteps } from '../../core/scheduling/jobs.js';
import { metricOf } from '../../search/metrics/axis-metric.js';
import type { TraversalBy } from '../../search/neighbors/exact-integers.js';
import { scriptNeighborKernel } from '../../search/neighbors/fallback/kernels.js';
import type { NeighborKernel } from '../../search/neighbors/kernel.js';
import { descend } from './fallback/descend.js';
import { Join } from './fallback/join.js';
import { pack } from './fallback/pack.js';
import { Walk } from './fallback/probe-search.js';
import { BoxProbe, LineProbe, type Probe, type Relation } from './fallback/probes.js';
import { BoxSearch } from './fallback/search.js';
import { type Layout, layoutOf } from './layout.js';

/** What native/indexes/rtree/kernels.cpp exports. A single box or line is in the scratch input. */
export interface RTreeKernel
  extends NeighborKernel, Record<Relation, (bytes: Uint8Array) => Answer> {
  /** The first row that is inverted, NaN or beyond ±`limit`; else the number of rows. */
  findBadBox(boxes: Coordinates, dimensions: number, limit: number): number;
  /** Fills the nodes of a new block, whose header and fields are written. */
  pack(
    bytes: Uint8Array,
    boxes: Coordinates,
    ids: Uint32Array | undefined,
    threads: number,
    async: Async,
  ): Later<void>;
  /** The first step of adding an entry; see descend.ts. */
  descend(bytes: Uint8Array, level: number, lowestId: number): number;
  /** 0 if the box meets nothing. */
  intersects(bytes: Uint8Array): number;
  crossedBy(bytes: Uint8Array, far: number): Answer;
  intersectingBatch(
    bytes: Uint8Array,
    boxes: Coordinates,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): Later<Lists>;
  /** A list of id pairs for each used node of `left`. Both trees store the same type. */
  join(
    left: Uint8Array,
    right: Uint8Array,
    threads: number,
    allocate: AllocateLists,
    async: false,
  ): Lists;
}

const hits = new HitList();
const intersecting = new BoxProbe('intersecting', input);
const containedIn = new BoxProbe('containedIn', input);
const containing = new BoxProbe('containing', input);

function walk(tree: Layout, probe: Probe, enough?: number): HitList {
  hits.clear();
  new Walk(tree, probe, hits, enough).run();
  return hits;
}

function findBoxes(bytes: Uint8Array, probe: BoxProbe, enough?: number): HitList {
  const tree = layoutOf(bytes);
  return walk(tree, probe.ready(tree), enough);
}

const script: RTreeKernel = {
  ...scriptNeighborKernel(
    perBlock((bytes) => new BoxSearch(layoutOf(bytes), metricOf(readHeader(bytes)))),
  ),

  findBadBox(boxes, dimensions, limit) {
    let row = 0;
    for (let at = 0; at < boxes.length; at += dimensions, row++) {
      for (const end = at + dimensions; at < end; at++) {
        const max = boxes[at + dimensions];
        if (!(-limit <= boxes[at] && boxes[at] <= max && max <= limit)) return row;
      }
    }
    return row;
  },

  pack: (bytes, boxes, ids, _threads, async) =>
    runSteps(pack(layoutOf(bytes), readHeader(bytes).size, boxes, ids), async),
  descend: (bytes, level, lowestId) => descend(layoutOf(bytes), input, level, lowestId),
  intersecting: (bytes) => findBoxes(bytes, intersecting).answer(),
  containedIn: (bytes) => findBoxes(bytes, containedIn).answer(),
  containing: (bytes) => findBoxes(bytes, containing).answer(),
  intersects: (bytes) => findBoxes(bytes, intersecting, 1).count,
  crossedBy: (bytes, far) => walk(layoutOf(bytes), new LineProbe(input, far)).answer(),

  intersectingBatch(bytes, boxes, _threads, allocate) {
    const tree = layoutOf(bytes);
    const width = 2 * tree.dimensions;
    const single = tree.boxes.BYTES_PER_ELEMENT === 4;
    const search = (row: number): void => {
      for (let at = 0; at < width; at++)
        input[at] = single ? Math.fround(boxes[row * width + at]) : boxes[row * width + at];
      new Walk(tree, intersecting.ready(tree), hits).run();
    };
    return hits.gather(boxes.length / width, search, allocate);
  },

  join(left, right, _threads, allocate) {
    const join = new Join(layoutOf(left), layoutOf(right), hits);
    return hits.gather(layoutOf(left).used, (node) => join.run(node), allocate);
  },
};

export function rTreeKernel(backend: Backend): RTreeKernel {
  return backend.kernel('rtree', script);
}

export const traversalBy: TraversalBy = (bytes, metric) => new BoxSearch(layoutOf(bytes), metric);
