import type { StoredIndex } from '../../core/stored/stored-index.js';
import type { IndexType } from '../../pipeline/dataset.js';
import { Indexes } from '../../pipeline/search/indexes.js';
import type { Usage } from '../command.js';
import type { Console } from '../console.js';
import { ANTIMERIDIAN, required, type SearchSettingFlags, THREADS } from '../flags/common.js';
import { type ReadingFlags, readingOptions } from '../flags/reading.js';
import { writeIndexFile } from '../index-file/write.js';
import { Input, isIndexFile } from '../input.js';
import { checkNotAnInput } from '../output/destination.js';
import { withSink } from '../output/sink.js';
import { searchSettings } from '../systems.js';

interface Flags extends ReadingFlags, SearchSettingFlags {
  output: string;
}

export const usage: Usage = {
  synopsis: 'build <data>',
  description: 'save an index, which then serves as the data of any command',
  example: 'build airports.csv -o airports.orthant',
  options: [
    required('-o, --output <file>', 'the index to write'),
    ANTIMERIDIAN,
    THREADS,
    ...readingOptions(false),
  ],
};

function mainIndex(indexes: Indexes): [IndexType, StoredIndex] {
  const { shapes, triangles, geographic } = indexes.data;
  const polygons = indexes.savedPolygons();
  if (polygons) return ['PolygonIndex', polygons];
  if (shapes) return ['FeatureIndex', indexes.features()];
  if (triangles) return ['MeshBvh', indexes.mesh()];
  return [geographic ? 'GeoIndex' : 'KdTree', indexes.points()];
}

export async function run([path]: string[], flags: Flags, console: Console): Promise<void> {
  const { output, antimeridian } = flags;
  if (!(await isIndexFile(path))) await checkNotAnInput(output, '-o', [path]);
  const data = await new Input(path, '', flags, console).load({
    wantsShapes: true,
    wantsFaces: true,
  });
  const [type, index] = mainIndex(
    await Indexes.of(data, searchSettings(data, flags), console.warn),
  );
  if (data.shapes && antimeridian) data.shapes.antimeridian = antimeridian;
  await withSink(output, console, (write) => writeIndexFile(write, data, type, index.toBytes()));
}
