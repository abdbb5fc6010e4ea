import type { Backend } from '../../core/backend/backend.js';
import type { Coordinates } from '../../core/base/arrays.js';
import { HitList } from '../../core/buffers/hit-list.js';
import type { AllocateLists, Lists } from '../../core/buffers/lists.js';
import { type Answer, input } from '../../core/buffers/scratch.js';
import { perBlock } from '../../core/bytes/sections.js';
import { after, type Async, type Later, runSteps } from '../../core/scheduling/jobs.js';
import { Builder } from './fallback/build.js';
import { Search } from './fallback/search.js';

/** What native/indexes/polygons/kernels.cpp exports. */
export interface PolygonKernel {
  /** Gives two lists, whose lengths only the build can tell: the words of the nodes and records. */
  build(
    vertices: Float64Array,
    bounds: Float64Array,
    groups: Uint32Array,
    growth: number,
    threads: number,
    allocate: AllocateLists,
    async: Async,
  ): Later<Lists>;
  /** The point is in the scratch input. */
  containing(bytes: Uint8Array): Answer;
  locateBatch(
    bytes: Uint8Array,
    points: Coordinates,
    features: Uint32Array,
    threads: number,
    async: Async,
  ): Later<void>;
}

const open = perBlock((bytes) => new Search(bytes));

const hits = new HitList();

const script: PolygonKernel = {
  build(vertices, [minX, minY, maxX, maxY], groups, growth, _threads, allocate, async) {
    const builder = new Builder(vertices);
    return after(runSteps(builder.build([minX, minY, maxX, maxY], groups, growth), async), () => {
      const { nodes, records } = builder;
      const lists = allocate(nodes.length + records.length);
      lists.offsets.set([0, nodes.length, lists.ids.length]);
      lists.ids.set(nodes.view());
      lists.ids.set(records.view(), nodes.length);
      return lists;
    });
  },
  containing(bytes) {
    hits.clear();
    open(bytes).containing(input[0], input[1], hits);
    return hits.answer();
  },
  locateBatch(bytes, points, features) {
    const search = open(bytes);
    for (let row = 0; row < features.length; row++)
      features[row] = search.locate(points[2 * row], points[2 * row + 1]);
  },
};

export function polygonKernel(backend: Backend): PolygonKernel {
  return backend.kernel('polygon', script);
}
