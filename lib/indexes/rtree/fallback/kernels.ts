import { cannotVouch, type Fallback } from '../../../core/backend/kernel.js';
import { HitList } from '../../../core/buffers/hit-list.js';
import { input } from '../../../core/buffers/scratch.js';
import { readHeader } from '../../../core/bytes/header.js';
import { perBlock } from '../../../core/bytes/sections.js';
import { loadRow } from '../../../core/input/query.js';
import { runSteps } from '../../../core/scheduling/jobs.js';
import { metricOf } from '../../../search/metrics/axis-metric.js';
import type { TraversalBy } from '../../../search/neighbors/exact-integers.js';
import { fallbackNeighborKernel } from '../../../search/neighbors/fallback/kernels.js';
import type { RTreeKernel } from '../kernel.js';
import { type Layout, layoutOf } from '../layout.js';
import { descend } from './descend.js';
import { Join } from './join.js';
import { pack } from './pack.js';
import { ProbeSearch } from './probe-search.js';
import { BoxProbe, LineProbe, type Probe } from './probes.js';
import { BoxSearch } from './search.js';

const hits = new HitList();
const intersecting = new BoxProbe('intersecting', input);
const containedIn = new BoxProbe('containedIn', input);
const containing = new BoxProbe('containing', input);

function walk(tree: Layout, probe: Probe, enough?: number): HitList {
  hits.clear();
  new ProbeSearch(tree, probe, hits, enough).run();
  return hits;
}

function findBoxes(bytes: Uint8Array, probe: BoxProbe, enough?: number): HitList {
  const tree = layoutOf(bytes);
  return walk(tree, probe.ready(tree), enough);
}

export const rTreeFallback: Fallback<RTreeKernel> = {
  group: 'rtree',
  kernel: {
    ...fallbackNeighborKernel(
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

    vouch: cannotVouch,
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
        loadRow(boxes, row, width, single);
        new ProbeSearch(tree, intersecting.ready(tree), hits).run();
      };
      return hits.gather(boxes.length / width, search, allocate);
    },

    join(left, right, _threads, allocate) {
      const join = new Join(layoutOf(left), layoutOf(right), hits);
      return hits.gather(layoutOf(left).used, (node) => join.run(node), allocate);
    },
  },
};

export const traversalBy: TraversalBy = (bytes, metric) => new BoxSearch(layoutOf(bytes), metric);
