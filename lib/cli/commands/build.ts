import type { StoredIndex } from '../../core/stored/stored-index.js';
import type { Console } from '../console.js';
import type { Dataset, IndexType } from '../dataset-types.js';
import { loadDataset } from '../dataset.js';
import type { Flags } from '../flags.js';
import { writeIndexFile } from '../index-file.js';
import { featureIndex, meshIndex, pointIndex, savedPolygons } from '../indexes.js';
import { withSink } from '../output/sink.js';

async function indexFor(
  data: Dataset,
  flags: Flags,
  console: Console,
): Promise<[IndexType, StoredIndex]> {
  const polygons = savedPolygons(data);
  if (polygons) return ['PolygonIndex', polygons];
  if (data.shapes) return ['FeatureIndex', await featureIndex(data, flags, console)];
  if (data.triangles) return ['MeshBvh', meshIndex(data, flags)];
  return [data.geographic ? 'GeoIndex' : 'KdTree', await pointIndex(data, flags)];
}

export default async function build(
  [path]: string[],
  flags: Flags,
  console: Console,
): Promise<void> {
  const data = await loadDataset(path, flags, console, { wantsShapes: true, wantsFaces: true });
  const [type, index] = await indexFor(data, flags, console);
  if (data.shapes && flags.antimeridian) data.shapes.antimeridian = flags.antimeridian;
  await withSink(flags.output, console, (write) =>
    writeIndexFile(write, data, type, index.toBytes()),
  );
}
