import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import sqlite from 'node-sqlite3-wasm';
import { describe, expect, it } from 'vitest';
import { definitionOf, resolveCrs } from '../../../dist/io/crs/index.js';
import { readFeatures, readPoints } from '../../../dist/io/index.js';
import { withFile } from '../../../dist/io/open.js';
import { openTable } from '../../../dist/io/table-reader.js';
import { pack } from '../fixtures.js';
import { folderOf, zip } from './files.js';

const HEADER = Buffer.from('47500001E61000000101000000', 'hex');
const positionOf = (key) => [(key % 1000) / 10, Math.floor(key / 1000)];
const KEYS = Array.from({ length: 3000 }, (_, at) => at + 1).filter((key) => key % 7 > 0);

/** The files of a layer of points, as they are when `work` has been done and before the writer ends. */
function written(work) {
  const folder = folderOf({});
  const database = new sqlite.Database(join(folder, 'a.gpkg'));
  database.exec(`begin; create table gpkg_contents(table_name);
    create table gpkg_spatial_ref_sys(srs_name, srs_id, organization, organization_coordsys_id, definition);
    insert into gpkg_spatial_ref_sys values('WGS 84', 4326, 'EPSG', 4326, '');
    create table gpkg_geometry_columns(table_name, column_name, srs_id);
    insert into gpkg_geometry_columns values('t', 'geom', 4326);
    create table t(fid integer primary key, geom, v text)`);
  for (const key of KEYS) {
    const shape = Buffer.concat([HEADER, pack('f64', positionOf(key))]);
    database.run("insert into t values(?, ?, 'old')", [key, shape]);
  }
  database.exec('commit');
  work(database);
  const names = readdirSync(folder).filter((name) => !name.endsWith('.lock'));
  const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))]));
  database.close();
  return files;
}

describe('a GeoPackage whose writer has not finished', () => {
  it.each([
    ["pragma cache_size = 2; begin; update t set v = 'a longer text, which splits pages'", 'old'],
    ['pragma synchronous = off; pragma cache_size = 2; begin; delete from t where fid > 9', 'old'],
    ["pragma journal_mode = persist; update t set v = 'new'", 'new'],
    ["pragma locking_mode = exclusive; pragma journal_mode = wal; update t set v = 'new'", 'new'],
  ])('has what was committed, also by a link or in an archive: %s', async (sql, value) => {
    const files = written((database) => database.exec(sql));
    const folder = folderOf(files);
    const link = join(folderOf({}), 'link.gpkg');
    symlinkSync(join(folder, 'a.gpkg'), link);
    for (const input of [join(folder, 'a.gpkg'), link, zip(files)]) {
      const features = await readFeatures(input);
      expect(features.map(({ id, properties }) => id + properties.v)).toEqual(
        KEYS.map((key) => key + value),
      );
    }
    expect(readdirSync(folder).sort()).toEqual(Object.keys(files).sort());
    expect(readFileSync(join(folder, 'a.gpkg')).equals(files['a.gpkg'])).toBe(true);
  });
});

it('a GeoPackage whose code is unknown is read by its definition', async () => {
  const wkt = await definitionOf(await resolveCrs('32632'), 'wkt1');
  const files = written((database) =>
    database.run(
      'update gpkg_spatial_ref_sys set organization_coordsys_id = 999999, definition = ?',
      wkt,
    ),
  );
  expect((await readPoints(files['a.gpkg'], { geographic: false })).crs.name).toBe('EPSG:32632');
});

describe('the R-tree of a GeoPackage', () => {
  function node(depth, cells) {
    const bytes = cells.flatMap(([id, ...bounds]) => [
      pack('u32', [0, id], false),
      pack('f32', bounds, false),
    ]);
    return Buffer.concat([Buffer.of(0, depth, cells.length >> 8, cells.length & 255), ...bytes]);
  }

  /** A leaf for each line of points. `root` is the depth and the cells of the first node. */
  async function rowsIn(box, root) {
    const files = written((database) => {
      database.exec('create table rtree_t_geom_node(nodeno integer primary key, data)');
      const add = (id, data) =>
        database.run('insert into rtree_t_geom_node values(?, ?)', [id, data]);
      const cells = KEYS.map((key) => [key, ...positionOf(key).flatMap((value) => [value, value])]);
      for (const y of [0, 1, 2, 3])
        add(
          y + 2,
          node(
            0,
            cells.filter((cell) => cell[3] === y),
          ),
        );
      add(
        1,
        root ??
          node(
            1,
            [0, 1, 2, 3].map((y) => [y + 2, 0, 100, y, y]),
          ),
      );
    });
    return withFile(files['a.gpkg'], {}, async (file) => {
      const rows = [];
      for await (const { firstRow, length, geometry } of (await openTable(file, {})).batches({
        box,
      }))
        for (let row = 0; row < length; row++)
          rows.push([firstRow + row, geometry.get(row).coordinates]);
      return rows;
    });
  }
  const ALL = KEYS.map((key, row) => [row, positionOf(key)]);

  it('finds the rows of a box, which keep their numbers', async () => {
    const inside = ALL.filter(([, [x, y]]) => x > 19.95 && x < 30.05 && y >= 1);
    expect(await rowsIn([19.95, 0.5, 30.05, 9])).toEqual(inside);
  });

  it('is not used if it is damaged', async () => {
    for (const root of [
      node(1, [[1, 0, 100, 0, 9]]),
      node(1, [[9, 0, 100, 0, 9]]),
      Buffer.of(0, 0, 9, 9),
    ])
      expect(await rowsIn([20, 1, 30, 1], root)).toEqual(ALL);
  });
});
