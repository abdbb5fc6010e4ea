// Esri Shapefile: the shapes of .shp, the rows of .dbf, and the system of .prj.
import { batchSize } from '../../../core/backend/batch-size.js';
import { GeometryArray, GeometryBuilder } from '../../../geometry/array/index.js';
import { Batch } from '../../../table/index.js';
import type { Source } from '../../bytes/source.js';
import type { Reading } from '../../format.js';
import { CHUNK_BYTES, MAX_HEADER_BYTES } from '../../limits.js';
import { guarded, type OpenFile } from '../../open-file.js';
import { type Settings, warn } from '../../options.js';
import { Dbase } from './dbase.js';
import { ShapeRecords } from './records.js';
import { ShapeReader } from './shapes.js';

const MOST_ROWS = 2 ** 15;

async function* batchesOf(
  source: Source,
  records: ShapeRecords,
  table: Dbase | undefined,
): AsyncGenerator<Batch, void> {
  const builder = new GeometryBuilder();
  const shapes = new ShapeReader(builder);
  const mostRows = batchSize(Math.min(MOST_ROWS, Math.ceil(CHUNK_BYTES / (table?.stride ?? 1))));
  for (let isFull = true; isFull;) {
    isFull = false;
    while (!isFull && (records.next() || (await records.load()))) {
      if (table && records.count > table.count)
        throw source.error(`it has more shapes than the ${table.count} rows of its .dbf file`);
      shapes.add(records.view, records.start, records.end);
      isFull = builder.length === mostRows || 16 * builder.vertexCount >= CHUNK_BYTES;
    }
    if (table && !isFull && records.count < table.count)
      throw source.error(
        `it has ${records.count} shapes, but its .dbf file has ${table.count} rows`,
      );
    const all = new GeometryArray(builder.finish());
    if (!table) yield Batch.of([], all.length, [], { geometry: all });
    else {
      const { live, columns } = await table.read(all.length);
      const geometry = live.length === all.length ? all : all.take(live);
      yield new Batch(table.schema, live.length, columns, { geometry });
    }
  }
}

export async function open(file: OpenFile, settings: Settings): Promise<Reading> {
  const { source, fileName, sibling } = file;
  const part = async (extension: string): Promise<Source | undefined> =>
    sibling?.(fileName.replace(/(\.shp)?(\.gz)?$/i, extension));
  const text = async (extension: string): Promise<string | undefined> =>
    (await (await part(extension))?.peek(MAX_HEADER_BYTES))?.toString().trim() || undefined;
  const dbf = await part('.dbf');
  const table = dbf && (await Dbase.open(dbf, await text('.cpg'), settings));
  const records = await ShapeRecords.open(file, await part('.shx'), table?.count);
  if (!table)
    warn(
      settings,
      `${source.name}: there is no .dbf file with it, so the shapes have no columns${sibling ? '' : '; give its path, or a ZIP archive of all the parts'}`,
    );
  return {
    schema: table?.schema ?? [],
    crs: await text('.prj'),
    batches: () => guarded(source, 'Shapefile', batchesOf(source, records, table)),
  };
}
