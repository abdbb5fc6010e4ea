import { FormatError } from '../../core/base/errors.js';
import type { StoredIndex } from '../../core/stored/stored-index.js';
import type { Console } from '../console.js';
import type { Dataset, IndexType } from '../dataset-types.js';
import { loadDataset } from '../dataset.js';
import type { Flags } from '../flags.js';
import { writeIndexFile } from '../index-file.js';
import { meshIndex, pointIndex, polygonIndex } from '../indexes.js';
import { withSink } from '../output/sink.js';

function indexFor(data: Dataset, flags: Flags): [IndexType, StoredIndex] {
  if (data.areas || data.saved?.type === 'PolygonIndex')
    return ['PolygonIndex', polygonIndex(data, flags)];
  if (data.triangles) return ['MeshBvh', meshIndex(data, flags)];
  if (data.points.length === 0 && data.summary.count > 0)
    throw new FormatError(`${data.name}: no feature is a point or a polygon`);
  return [data.geographic ? 'GeoIndex' : 'KdTree', pointIndex(data, flags)];
}

export default async function build(path: string, flags: Flags, console: Console): Promise<void> {
  const data = await loadDataset(path, flags, console, { wantsAreas: true, wantsFaces: true });
  const [type, index] = indexFor(data, flags);
  await withSink(flags.output, console, (write) =>
    writeIndexFile(write, data, type, index.toBytes()),
  );
}
