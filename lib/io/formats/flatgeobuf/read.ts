// FlatGeobuf 3. A pipe is read in order, and a file through its spatial index where a box is asked for.
import { GeometryArray, GeometryBuilder } from '../../../geometry/array/index.js';
import { Batch, columnOf, type DataType, type TypeName, valueAt } from '../../../table/index.js';
import { Table } from '../../bytes/flatbuffers.js';
import { bytesOf, Source } from '../../bytes/source.js';
import { type RandomAccess, randomAccess } from '../../bytes/stored.js';
import { Batcher, OpenSchema, propertiesOf } from '../../feature-batch.js';
import type { Reading, Request } from '../../format.js';
import { CHUNK_BYTES, MAX_LINE_BYTES } from '../../limits.js';
import { damaged, guarded, type OpenFile } from '../../open-file.js';
import { readGeometry } from './read-geometry.js';
import { FeatureTree, type Run } from './read-index.js';
import { type Columns, columnsOf, readProperties } from './read-properties.js';
import { CRS, FEATURE, HEADER, SIGNATURE, USUAL_NODE_SIZE } from './schema.js';

const TITLE = 'FlatGeobuf file';
const SAMPLED_FEATURES = 100;

async function readRecord(source: Source): Promise<Table> {
  const length = (await source.read(4, 'all of its features')).readUInt32LE();
  if (length > MAX_LINE_BYTES)
    throw source.error(`a feature is larger than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`);
  const bytes = await source.read(length, 'all of its features');
  return new Table(bytes, bytes.readUInt32LE());
}

function systemOf(crs: Table | undefined): string | undefined {
  if (!crs) return undefined;
  const [wkt, code] = [crs.vector(CRS.wkt, 1).toString(), crs.integer(CRS.code, 4)];
  if (wkt) return wkt;
  return code ? `${crs.vector(CRS.authority, 1).toString() || 'EPSG'}:${code}` : undefined;
}

/** JSON stays text. One type stands for dates and for times with or without a zone, so their values decide. */
function typeOfColumn(name: TypeName): DataType {
  return { name: name === 'json' ? 'string' : name === 'timestamp' ? 'json' : name };
}

interface Row {
  columns: Columns;
  values: unknown[];
}

/** Turns features into batches. A header without columns leaves each feature to name its own. */
class FeatureReader {
  readonly open: OpenSchema;
  readonly columns: Columns;
  private readonly geometryType: number;

  constructor(source: Source, header: Table) {
    this.open = new OpenSchema(source);
    this.columns = columnsOf(header.tables(HEADER.columns));
    this.geometryType = header.integer(HEADER.geometryType, 1);
    const { names, types } = this.columns;
    this.open.schema.push(...names.map((name, at) => ({ name, type: typeOfColumn(types[at]) })));
  }

  /** Reads at least `least` features, and at most `most`. */
  async *batches(source: Source, least: number, most: number): AsyncGenerator<Batch, void> {
    const builder = new GeometryBuilder();
    const rows = new Batcher<Row>();
    for (let read = 0; read < least || (read < most && (await source.peek(1)).length > 0); read++) {
      const start = source.position;
      const record = await readRecord(source);
      const [geometry, own] = [record.table(FEATURE.geometry), record.tables(FEATURE.columns)];
      if (geometry) readGeometry(builder, geometry, this.geometryType);
      else builder.addNull();
      const columns = own.length > 0 ? columnsOf(own) : this.columns;
      const values = readProperties(record.vector(FEATURE.properties, 1), columns);
      const bytes = source.position - start + 16 * this.columns.names.length;
      if (rows.add({ columns, values }, bytes)) yield this.batchOf(rows.take(), builder);
    }
    yield this.batchOf(rows.take(), builder);
  }

  private batchOf(rows: Row[], builder: GeometryBuilder): Batch {
    const { schema } = this.open;
    const geometry = new GeometryArray(builder.finish());
    if (this.columns.names.length === 0)
      return Object.assign(this.open.batchOf(rows.map(objectOf)), { geometry });
    const ordered = rows.map((row) => this.inHeaderOrder(row));
    const columns = schema.map(({ type }, at) =>
      columnOf(
        type,
        ordered.map((values) => values[at] ?? null),
      ),
    );
    return Batch.of(schema, rows.length, columns, { geometry });
  }

  private inHeaderOrder({ columns, values }: Row): unknown[] {
    if (columns === this.columns) return values;
    const byName = new Map(columns.names.map((name, at) => [name, values[at]]));
    const ordered = this.columns.names.map((name) => byName.get(name));
    for (const name of this.columns.names) byName.delete(name);
    for (const name of byName.keys())
      throw new RangeError(
        `a feature has the column ${JSON.stringify(name)}, which the header lacks`,
      );
    return ordered;
  }
}

function objectOf({ columns: { names, types }, values }: Row): Record<string, unknown> {
  return propertiesOf(names, (at) =>
    valueAt(columnOf(typeOfColumn(types[at]), [values[at] ?? null]), 0),
  );
}

/** Reads little at first, since a run of features may be short. */
function* chunksFrom(access: RandomAccess, start: number): Generator<Uint8Array, void> {
  for (let length = 2 ** 13; start < access.size; length = Math.min(2 * length, CHUNK_BYTES))
    yield access.read(start, (start = Math.min(access.size, start + length)));
}

async function openFeatures(file: OpenFile): Promise<Reading> {
  const { source } = file;
  if ((await source.read(8, 'a FlatGeobuf header')).toString('latin1', 0, 7) !== SIGNATURE)
    throw source.error('this is not FlatGeobuf of version 3');
  const header = await readRecord(source);
  // Six of its eight bytes are all that a number holds. 0 means that the writer did not know.
  const count = header.integer(HEADER.count, 6);
  const tree = new FeatureTree(count, header.integer(HEADER.nodeSize, 2, USUAL_NODE_SIZE));
  const reader = new FeatureReader(source, header);
  const treeStart = source.position;
  source.expect(tree.byteLength, 'its index');
  const access = source.path && tree.byteLength > 0 ? randomAccess(source.path, file) : undefined;

  async function* batchesOf(runs: Run[]): AsyncGenerator<Batch, void> {
    for (const { firstRow, count: length, offset } of runs) {
      const start = treeStart + tree.byteLength + offset;
      const part = new Source(source.name, chunksFrom(access!, start), access!.size - start);
      let row = firstRow;
      for await (const batch of reader.batches(part, length, length)) {
        batch.firstRow = row;
        row += batch.length;
        yield batch;
      }
    }
  }

  async function* batches({ box }: Request): AsyncGenerator<Batch, void> {
    if (access && box) {
      const read = (start: number, end: number): Buffer =>
        bytesOf(access.read(treeStart + start, treeStart + end));
      return yield* batchesOf(tree.search(box, read));
    }
    await source.skip(tree.byteLength, 'its index');
    yield* reader.batches(source, count, Infinity);
  }

  async function sample(): Promise<Batch[]> {
    const first = { firstRow: 0, count: Math.min(count, SAMPLED_FEATURES), offset: 0 };
    const some = [];
    for await (const batch of guarded(source, TITLE, batchesOf([first]))) some.push(batch);
    return some.filter(({ length }) => length > 0);
  }

  return {
    schema: reader.open.schema,
    openEnded: reader.columns.names.length === 0,
    crs: systemOf(header.table(HEADER.crs)),
    batches: (request) => guarded(source, TITLE, batches(request)),
    sample: access && sample,
  };
}

export function open(file: OpenFile): Promise<Reading> {
  return openFeatures(file).catch((error: unknown) => {
    throw damaged(file.source, TITLE, error);
  });
}
