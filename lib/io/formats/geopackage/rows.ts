// The rows of one table of features, as typed columns.
import type { Database, Statement } from 'node-sqlite3-wasm';
import { GeometryArray, GeometryBuilder, WkbReader } from '../../../geometry/array/index.js';
import { Batch, columnOf, type DataType, type Schema } from '../../../table/index.js';
import { hexText } from '../../../table/values.js';
import type { Source } from '../../bytes/source.js';
import { Batcher } from '../../feature-batch.js';
import type { Reading, Request } from '../../format.js';
import { alongArcs } from '../../geometry/arcs.js';
import { MAX_LINE_BYTES } from '../../limits.js';
import { guarded, type OpenFile } from '../../open-file.js';
import type { Box } from '../../options.js';
import { isTable } from './database.js';
import { keysIn, rangesOf } from './rtree.js';
import { quoted } from './sql.js';

/** The doubles in a geometry's envelope, by the code in its flags. */
const ENVELOPES = [0, 4, 6, 6, 8];
const EMPTY_FLAG = 0x10;
const SAMPLED_ROWS = 100;

interface Declared {
  name: string;
  type: string;
  pk: number;
}

const isWhole = (column: string, bits: number): string =>
  `typeof(${column}) = 'integer' and ${column} between ${-(2 ** (bits - 1))} and ${2 ** (bits - 1) - 1}`;
const isText = (column: string): string => `typeof(${column}) = 'text'`;
const isWritten = (column: string, format: string): string =>
  `${column} is strftime('${format}', ${column}, '+0 days')`;

/** By a column's declared type: the types that it may have, each with the test that its values must pass. */
const CANDIDATES: [RegExp, DataType, (column: string) => string][] = [
  [/^BOOLEAN$/, { name: 'bool' }, (column) => `${column} in (0, 1)`],
  [/^(TINY|SMALL)INT$/, { name: 'int16' }, (column) => isWhole(column, 16)],
  [/^MEDIUMINT$/, { name: 'int32' }, (column) => isWhole(column, 32)],
  [/INT/, { name: 'int64' }, (column) => `typeof(${column}) = 'integer'`],
  [/REAL|FLOA|DOUB/, { name: 'float64' }, (column) => `typeof(${column}) = 'real'`],
  [/^DATE$/, { name: 'date' }, (column) => isWritten(column, '%Y-%m-%d')],
  [
    /^DATETIME$/,
    { name: 'timestamp', unit: 'ms', utc: true },
    (column) => isWritten(column, '%Y-%m-%dT%H:%M:%fZ'),
  ],
  [/TEXT|CHAR|CLOB/, { name: 'string' }, isText],
  [/^BLOB/, { name: 'binary' }, (column) => `typeof(${column}) = 'blob'`],
];

/** SQLite holds any value in any column, so a declared type stands only if every value bears it out. */
function typesOf(database: Database, table: string, columns: Declared[]): DataType[] {
  const candidates = columns.map(({ type }) =>
    CANDIDATES.find(([pattern]) => pattern.test(type.toUpperCase())),
  );
  const tests = candidates.map((candidate, at) => {
    const column = `t.${quoted(columns[at].name)}`;
    return `${candidate ? `min(${column} is null or (${candidate[2](column)}))` : 0} as c${at}`;
  });
  const passed =
    tests.length > 0 ? database.get(`select ${tests.join()} from ${table} as t limit 1`) : null;
  return candidates.map((candidate, at) =>
    candidate && passed?.[`c${at}`] !== 0 ? candidate[1] : { name: 'json' },
  );
}

/** The primary key is the column `id`, unless a property of that name differs from it. */
function withKey(
  database: Database,
  table: string,
  key: Declared,
  columns: Declared[],
): [Declared[], Schema] {
  const names = columns.map(({ name }) => name);
  const namesake = columns.find(({ name }) => name === 'id');
  const others = columns.filter((column) => column !== namesake);
  const differs =
    namesake &&
    database.get(
      `select 1 from ${table} where id is not ${quoted(key.name)} or typeof(id) != 'integer'`,
    );
  let own = differs ? 'feature_id' : 'id';
  while (differs && names.includes(own)) own += '_';
  const all = differs ? [namesake, ...others, key] : [key, ...others];
  const featureId = namesake && !differs ? 'property' : 'alone';
  const schema = typesOf(database, table, all).map((type, at): Schema[number] =>
    all[at] === key ? { name: own, type, featureId } : { name: all[at].name, type },
  );
  return [all, schema];
}

function addGeometry(
  blob: unknown,
  builder: GeometryBuilder,
  reader: WkbReader,
  source: Source,
): void {
  if (!ArrayBuffer.isView(blob)) return builder.addNull();
  const bytes = blob as Uint8Array;
  if (bytes.length > MAX_LINE_BYTES)
    throw source.error(`a feature is larger than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`);
  const envelope = ENVELOPES.at((bytes[3] >> 1) & 7);
  if (bytes[0] !== 0x47 || bytes[1] !== 0x50 || envelope === undefined)
    throw new RangeError('a geometry has no header');
  if (bytes[3] & EMPTY_FLAG) return builder.addNull();
  try {
    reader.read(bytes, 8 + 8 * envelope);
  } catch (error) {
    throw new RangeError(`a geometry cannot be read: ${(error as Error).message}`, {
      cause: error,
    });
  }
}

/** A value in a column that has no one type. */
function looseValue(value: unknown, { type }: Declared): unknown {
  if (ArrayBuffer.isView(value)) return hexText(value as Uint8Array);
  return typeof value === 'number' && type.toUpperCase() === 'BOOLEAN' ? value !== 0 : value;
}

export function featureTable(
  database: Database,
  name: string,
  geometryColumn: string,
  { source, resources }: OpenFile,
): Reading {
  const table = quoted(name);
  const declared = database.all(`pragma table_info(${table})`) as unknown as Declared[];
  const key = declared.find(({ pk }) => pk > 0);
  const properties = declared.filter(
    (column) => column !== key && column.name.toLowerCase() !== geometryColumn.toLowerCase(),
  );
  const [columns, schema] = key
    ? withKey(database, table, key, properties)
    : [
        properties,
        typesOf(database, table, properties).map((type, at) => ({
          name: properties[at].name,
          type,
        })),
      ];
  const selected = columns.map((column, at) => `, t.${quoted(column.name)} as c${at}`);
  const all = `select t.${quoted(geometryColumn)} as shape${selected.join('')} from ${table} as t`;
  function prepare(sql: string): Statement {
    const statement = database.prepare(sql);
    resources.defer(() => {
      try {
        statement.finalize();
      } catch {
        // It repeats the error of the last step, which has been thrown already.
      }
    });
    return statement;
  }

  const builder = new GeometryBuilder();
  const reader = new WkbReader(builder, alongArcs);
  const keys = columns.map((_, at) => `c${at}`);
  function batchOf(rows: Record<string, unknown>[]): Batch {
    const decoded = schema.map(({ type }, at) => {
      const values = rows.map((row) => row[keys[at]]);
      return columnOf(
        type,
        type.name === 'json' ? values.map((value) => looseValue(value, columns[at])) : values,
      );
    });
    return Batch.of(schema, rows.length, decoded, {
      geometry: new GeometryArray(builder.finish()),
    });
  }
  function* batchesOf(found: Iterable<Record<string, unknown>>): Generator<Batch, void> {
    const rows = new Batcher<Record<string, unknown>>();
    for (const row of found) {
      addGeometry(row.shape, builder, reader, source);
      let bytes = 0;
      for (const value of Object.values(row)) bytes += (value as string | null)?.length ?? 8;
      if (rows.add(row, bytes)) yield batchOf(rows.take());
    }
    yield batchOf(rows.take());
  }

  function keysWithin(box: Box): Float64Array | undefined {
    const nodes = `rtree_${name}_${geometryColumn}_node`;
    if (key?.type.toUpperCase() !== 'INTEGER' || !isTable(database, nodes)) return undefined;
    const node = prepare(`select data from ${quoted(nodes)} where nodeno = ?`);
    return keysIn(box, (id) => node.all(id).at(0)?.data);
  }

  function* batches({ box }: Request): Generator<Batch, void> {
    const found = box && keysWithin(box);
    if (!found || !key) return yield* batchesOf(prepare(all).iterate());
    const column = `t.${quoted(key.name)}`;
    const range = prepare(`${all} where ${column} between ? and ? order by ${column}`);
    const gap = prepare(
      `select count(*) as n from ${table} as t where ${column} > ? and ${column} < ?`,
    );
    let [row, before] = [0, -Number.MAX_VALUE];
    for (const [first, last] of rangesOf(found)) {
      // Keys have holes where rows were deleted, so the rows that are passed over must be counted.
      row += gap.all([before, first])[0].n as number;
      before = last;
      for (const batch of batchesOf(range.iterate([first, last]))) {
        batch.firstRow = row;
        row += batch.length;
        yield batch;
      }
    }
  }

  async function sample(): Promise<Batch[]> {
    const first = batchesOf(prepare(`${all} limit ${SAMPLED_ROWS}`).iterate());
    for await (const batch of guarded(source, 'GeoPackage', first)) return [batch];
    return [];
  }
  return { schema, sample, batches: (request) => guarded(source, 'GeoPackage', batches(request)) };
}
