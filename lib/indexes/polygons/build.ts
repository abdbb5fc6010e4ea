import { listAllocator, type Lists } from '../../core/buffers/lists.js';
import { Block } from '../../core/bytes/block.js';
import { measure } from '../../core/bytes/sections.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import {
  BUILD_OPTIONS,
  type BuildOptions,
  type BuildSettings,
  runBuild,
} from '../../core/stored/build.js';
import type { Recipe } from '../../core/stored/making.js';
import type { Regions } from '../../geometry/array/index.js';
import { polygonFallback } from './fallback/kernels.js';
import { type Outlines, readOutlines } from './geojson.js';
import { allowedGrowth, rootGroups } from './groups.js';
import { type Counts, fieldsOf, Layout, NODE_WORDS, RING_WORDS } from './layout.js';

function assemble(outlines: Outlines, { offsets, ids }: Lists, settings: BuildSettings): Block {
  const { featureCount, vertices, rings, bounds } = outlines;
  const [nodes, records] = [ids.subarray(0, offsets[1]), ids.subarray(offsets[1])];
  const counts: Counts = [
    vertices.length / 2,
    rings.length / RING_WORDS,
    nodes.length / NODE_WORDS,
    records.length,
  ];
  const block = Block.allocate(
    { kind: 'PolygonIndex', size: featureCount, dimensions: 2, precision: 'float64' },
    measure((sections) => new Layout(counts, sections)),
    settings.backend,
    settings.shared,
  );
  const fields = fieldsOf(block.bytes);
  fields[0].set(bounds);
  fields[1].set(counts);
  const tree = Layout.of(block.bytes);
  tree.vertices.set(vertices);
  tree.rings.set(rings);
  tree.nodes.set(nodes);
  tree.records.set(records);
  return block;
}

function build(
  geojson: Regions,
  _options: BuildOptions | undefined,
  settings: BuildSettings,
): MaybePromise<Block> {
  const outlines = readOutlines(geojson);
  const { vertices, rings, bounds } = outlines;
  const groups = rootGroups(rings, vertices.length / 2);
  const growth = allowedGrowth(groups);
  const kernel = settings.backend.kernel(polygonFallback);
  return runBuild(settings, groups.length, (threads) =>
    after(
      kernel.build(
        vertices,
        bounds,
        groups,
        growth,
        threads,
        listAllocator(2, false),
        settings.async,
      ),
      (lists) => assemble(outlines, lists, settings),
    ),
  );
}

export const recipe: Recipe<Regions, BuildOptions> = {
  kind: 'PolygonIndex',
  buildOptions: BUILD_OPTIONS,
  build,
};
