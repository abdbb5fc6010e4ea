// Rows go into a temporary database as they come, which is copied to the output at the end.
import { createReadStream } from 'node:fs';
import sqlite, { type Database, type JSValue } from 'node-sqlite3-wasm';
import { rangeError } from '../../../core/base/errors.js';
import {
  type GeometryArray,
  HAS_M,
  HAS_Z,
  POINT,
  TYPE_NAMES,
} from '../../../geometry/array/index.js';
import { type Batch, type Column, columnOf, type TypeName } from '../../../table/index.js';
import { temporaryPath } from '../../bytes/stored.js';
import type { Appender, Layer, Output } from '../../format.js';
import {
  commonType,
  type GeometryKinds,
  kindsOf,
  mergeKinds,
  NO_KINDS,
} from '../../geometry/kinds.js';
import { isEmptyBox, packTree } from '../../geometry/packed-tree.js';
import { Growable } from '../../growable.js';
import { CHUNK_BYTES } from '../../limits.js';
import { simpleColumn, simpleType } from '../../simple-types.js';
import { quoted, withStatement } from './sql.js';
import { addIndex, FANOUT, type FeatureTable } from './write-index.js';
import { addSystems, createMetadata, systemIdOf } from './write-metadata.js';

/** SQLite's limit, less the key and the geometry. */
const MAX_COLUMNS = 1998;
const [LITTLE_ENDIAN, WITH_ENVELOPE, EMPTY] = [1, 2, 0x10];
const NO_BOX = Float64Array.of(Infinity, Infinity, -Infinity, -Infinity);

/** Any other type is `TEXT`. */
const SQL_TYPES: Partial<Record<TypeName, string>> = {
  ...{ bool: 'BOOLEAN', int8: 'TINYINT', uint8: 'SMALLINT', int16: 'SMALLINT' },
  ...{ uint16: 'MEDIUMINT', int32: 'MEDIUMINT', uint32: 'INTEGER' },
  ...{ int64: 'INTEGER', uint64: 'INTEGER', float32: 'FLOAT', float64: 'REAL' },
  ...{ date: 'DATE', timestamp: 'DATETIME', binary: 'BLOB' },
};

interface Rows {
  length: number;
  /** The geometry comes first, if there is one. */
  columns: Column[];
  boxes?: Float64Array;
  kinds: GeometryKinds;
}

export const needsTypes = true;

/** Each is a header with the system and, for all but a point, the envelope; and then WKB. */
function geometryBlobs(geometry: GeometryArray, boxes: Float64Array, systemId: number): Column {
  const { bytes, offsets } = geometry.toWkb();
  const blobs = Array.from({ length: geometry.length }, (_, row) => {
    const wkb = bytes.subarray(offsets[row], offsets[row + 1]);
    if (wkb.length === 0) return null;
    const isEmpty = isEmptyBox(boxes, row);
    const sides = isEmpty || geometry.typeAt(row) === POINT ? [] : [0, 2, 1, 3];
    const flags = LITTLE_ENDIAN | (isEmpty ? EMPTY : 0) | (sides.length > 0 ? WITH_ENVELOPE : 0);
    const blob = Buffer.allocUnsafe(8 + 8 * sides.length + wkb.length);
    blob.set([0x47, 0x50, 0, flags]);
    let at = blob.writeInt32LE(systemId, 4);
    for (const side of sides) at = blob.writeDoubleLE(boxes[4 * row + side], at);
    blob.set(wkb, at);
    return blob;
  });
  return columnOf({ name: 'binary' }, blobs);
}

export function encoder(layer: Layer): (batch: Batch) => Rows {
  return (batch) => {
    const { length } = batch;
    const columns = batch.columns().map(simpleColumn);
    const geometry = layer.hasGeometry ? batch.geometry : undefined;
    if (!geometry) return { length, columns, kinds: NO_KINDS };
    const boxes = geometry.bounds();
    const blobs = geometryBlobs(geometry, boxes, systemIdOf(layer.crs));
    return { length, columns: [blobs, ...columns], boxes, kinds: kindsOf(geometry) };
  };
}

/** SQLite takes names that differ only in case for the same, and ends one at a zero byte. */
function namesOf(layer: Layer, warn: Output['warn']): FeatureTable & { columns: string[] } {
  const taken = new Set<string>();
  const unique = (wanted: string): string => {
    const stem = wanted.replaceAll('\0', '_');
    let name = stem;
    for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${stem}_${number}`;
    taken.add(name.toLowerCase());
    return name;
  };
  const columns = layer.schema.map(({ name }) => {
    const given = unique(name);
    if (given !== name)
      warn(
        `GeoPackage cannot keep the name of the column ${JSON.stringify(name)}, which is written as ${JSON.stringify(given)}`,
      );
    return given;
  });
  const name = layer.name.replaceAll('\0', '_').replace(/^(?=gpkg|sqlite_|rtree_|$)/i, 'layer_');
  return { name, key: unique('fid'), geometry: unique('geom'), columns };
}

/** Text is bound as bytes, and an integer that SQLite cannot hold as its digits. */
function cellOf(column: Column, row: number): JSValue {
  if (column.kind === 'json' || column.valid?.[row] === 0) return null;
  if (column.kind === 'bytes') return column.bytes.subarray(column.starts[row], column.ends[row]);
  const value = column.values[row];
  return typeof value === 'bigint' && value >= 2n ** 63n ? String(value) : value;
}

/** A column of unsigned integers becomes text if one of them is past the signed range. */
function settleType(database: Database, table: string, column: string, type: TypeName): string {
  const hasDigits = `select 1 from ${table} where typeof(${column}) = 'text' limit 1`;
  if (type !== 'uint64' || !database.get(hasDigits)) return SQL_TYPES[type] ?? 'TEXT';
  database.exec(`update ${table} set ${column} = cast(${column} as text)`);
  return 'TEXT';
}

export async function appender(layer: Layer, output: Output): Promise<Appender<Rows>> {
  if (layer.schema.length > MAX_COLUMNS)
    throw rangeError(
      'ERR_TOO_LARGE',
      `GeoPackage holds at most ${MAX_COLUMNS} columns, and there are ${layer.schema.length}`,
    );
  const names = namesOf(layer, output.warn);
  const table = quoted(names.name);
  const fields = layer.schema.map(({ type }, place) => ({
    name: quoted(names.columns[place]),
    type: simpleType(type).name,
  }));
  if (layer.hasGeometry) fields.unshift({ name: quoted(names.geometry), type: 'binary' });
  const definition = (columns: string[]): string =>
    `CREATE TABLE ${table} (${[`${quoted(names.key)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL`, ...columns].join(', ')})`;
  const slots = fields.map(({ type }) =>
    (SQL_TYPES[type]?.startsWith('DATE') ?? true) ? 'cast(? as text)' : '?',
  );

  const path = await temporaryPath(output.resources);
  const database = new sqlite.Database(path);
  output.resources.defer(() => database.isOpen && database.close());
  database.exec('pragma journal_mode = off; pragma synchronous = off; begin');
  createMetadata(database);
  await addSystems(database, layer.hasGeometry ? layer.crs : undefined);
  // Types are declared at the end, when the geometries and the integers have all been seen.
  database.exec(definition(fields.map(({ name }) => name)));
  const allBoxes = new Growable(Float64Array);
  let kinds = NO_KINDS;

  function describeGeometry(typeName: string): void {
    const tree = packTree(allBoxes.length > 0 ? allBoxes.take() : NO_BOX, FANOUT);
    const [extent, systemId] = [tree.levels.at(-1)!, systemIdOf(layer.crs)];
    const [z, m] = [HAS_Z, HAS_M].map((axis) =>
      kinds.present & axis ? (kinds.absent & axis ? 2 : 1) : 0,
    );
    database.run(
      "update gpkg_contents set data_type = 'features', srs_id = ?, min_x = ?, min_y = ?, max_x = ?, max_y = ?",
      [systemId, ...Array.from(extent, (side) => (isEmptyBox(extent, 0) ? null : side))],
    );
    database.run('insert into gpkg_geometry_columns values (?, ?, ?, ?, ?, ?)', [
      ...[names.name, names.geometry, typeName, systemId, z, m],
    ]);
    addIndex(database, names, tree);
  }

  return {
    append(rows) {
      withStatement(
        database,
        `insert into ${table} values (${['null', ...slots].join()})`,
        (insert) => {
          for (let row = 0; row < rows.length; row++)
            insert.run(rows.columns.map((column) => cellOf(column, row)));
        },
      );
      if (rows.boxes) allBoxes.append(rows.boxes);
      kinds = mergeKinds(kinds, rows.kinds);
    },
    async end() {
      const types = fields.map(({ name, type }) => settleType(database, table, name, type));
      database.exec('pragma writable_schema = on');
      database.run(
        "insert into gpkg_contents (table_name, identifier, data_type) values (?1, ?1, 'attributes')",
        [names.name],
      );
      if (layer.hasGeometry) {
        types[0] = TYPE_NAMES[commonType(kinds)]?.toUpperCase() ?? 'GEOMETRY';
        describeGeometry(types[0]);
      }
      database.run("update sqlite_master set sql = ? where type = 'table' and name = ?", [
        definition(fields.map(({ name }, place) => `${name} ${types[place]}`)),
        names.name,
      ]);
      database.exec('commit');
      database.close();
      for await (const chunk of createReadStream(path, { highWaterMark: CHUNK_BYTES }))
        await output.write(chunk as Buffer);
    },
  };
}
