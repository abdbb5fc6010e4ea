// The R-tree extension of GeoPackage. Our SQLite lacks the rtree module, so this fills the three plain
// tables in which that module keeps a tree, and then declares the virtual table over them.
import type { Database } from 'node-sqlite3-wasm';
import { isEmptyBox, type PackedTree } from '../../geometry/packed-tree.js';
import { quoted, withStatement } from './sql.js';

/** As many cells as SQLite itself puts in a node. */
export const FANOUT = 51;
/** An id of 64 bits, and then west, east, south and north in float32, all big-endian. */
const CELL_BYTES = 24;
const SIDES = [0, 2, 1, 3];

export interface FeatureTable {
  name: string;
  key: string;
  geometry: string;
}

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/** The least float32 that is not below a value. */
function roundUp(value: number): number {
  float[0] = value;
  if (float[0] < value) floatBits[0] += floatBits[0] < 0 ? -1 : 1;
  return float[0];
}

/** The root is node 1, and each level follows the one above it. */
function fillNodes(database: Database, index: string, { order, levels }: PackedTree): void {
  const insert = (table: string): string => `insert into ${quoted(index + table)} values (?, ?)`;
  const nodeOfRow = new Uint32Array(order.length);
  withStatement(database, insert('_node'), (addNode) => {
    withStatement(database, insert('_parent'), (addParent) => {
      for (let level = levels.length - 1, first = 1; level > 0; level--) {
        const [count, children] = [levels[level].length / 4, levels[level - 1]];
        for (let node = 0; node < count; node++) {
          const bytes = Buffer.alloc(4 + FANOUT * CELL_BYTES);
          const end = Math.min((node + 1) * FANOUT, children.length / 4);
          let cells = 0;
          for (let child = node * FANOUT; child < end && !isEmptyBox(children, child); child++) {
            const id = level > 1 ? first + count + child : order[child] + 1;
            if (level > 1) addParent.run([id, first + node]);
            else nodeOfRow[order[child]] = first + node;
            let at = bytes.writeUIntBE(id, 4 + CELL_BYTES * cells++ + 2, 6);
            for (const side of SIDES) {
              const value = children[4 * child + side];
              at = bytes.writeFloatBE(side < 2 ? -roundUp(-value) : roundUp(value), at);
            }
          }
          if (first === 1) bytes.writeUInt16BE(cells > 0 ? level - 1 : 0, 0);
          bytes.writeUInt16BE(cells, 2);
          if (cells > 0 || first === 1) addNode.run([first + node, bytes]);
        }
        first += count;
      }
    });
  });
  withStatement(database, insert('_rowid'), (addRow) =>
    nodeOfRow.forEach((node, row) => node > 0 && addRow.run([row + 1, node])),
  );
}

/** The triggers by which the standard keeps the index right when another program edits the table. */
function addTriggers(database: Database, index: string, table: FeatureTable): void {
  const [rtree, key, shape] = [index, table.key, table.geometry].map(quoted);
  const sides = ['MinX', 'MaxX', 'MinY', 'MaxY'].map((side) => `ST_${side}(NEW.${shape})`);
  const put = `INSERT OR REPLACE INTO ${rtree} VALUES (NEW.${key}, ${sides.join(', ')});`;
  const drop = `DELETE FROM ${rtree} WHERE id = OLD.${key};`;
  const dropBoth = `DELETE FROM ${rtree} WHERE id IN (OLD.${key}, NEW.${key});`;
  const isFilled = `(NEW.${shape} NOT NULL AND NOT ST_IsEmpty(NEW.${shape}))`;
  const isBlank = `(NEW.${shape} IS NULL OR ST_IsEmpty(NEW.${shape}))`;
  const [stays, moves] = ['=', '!='].map((sign) => `OLD.${key} ${sign} NEW.${key}`);
  const triggers = [
    ['insert', 'INSERT', isFilled, put],
    ['update1', `UPDATE OF ${shape}`, `${stays} AND ${isFilled}`, put],
    ['update2', `UPDATE OF ${shape}`, `${stays} AND ${isBlank}`, drop],
    ['update3', 'UPDATE', `${moves} AND ${isFilled}`, `${drop} ${put}`],
    ['update4', 'UPDATE', `${moves} AND ${isBlank}`, dropBoth],
    ['delete', 'DELETE', `OLD.${shape} NOT NULL`, drop],
  ];
  for (const [suffix, event, condition, action] of triggers) {
    database.exec(
      `CREATE TRIGGER ${quoted(`${index}_${suffix}`)} AFTER ${event} ON ${quoted(table.name)} WHEN ${condition} BEGIN ${action} END`,
    );
  }
}

/** Row `n` of the tree has the key `n + 1`. The schema must be writable. */
export function addIndex(database: Database, table: FeatureTable, tree: PackedTree): void {
  const index = `rtree_${table.name}_${table.geometry}`;
  database.exec(`
    CREATE TABLE ${quoted(`${index}_node`)}(nodeno INTEGER PRIMARY KEY, data);
    CREATE TABLE ${quoted(`${index}_rowid`)}(rowid INTEGER PRIMARY KEY, nodeno);
    CREATE TABLE ${quoted(`${index}_parent`)}(nodeno INTEGER PRIMARY KEY, parentnode)`);
  fillNodes(database, index, tree);
  addTriggers(database, index, table);
  database.run("insert into gpkg_extensions values (?, ?, 'gpkg_rtree_index', ?, 'write-only')", [
    table.name,
    table.geometry,
    'http://www.geopackage.org/spec120/#extension_rtree',
  ]);
  database.run("insert into sqlite_master values ('table', ?1, ?1, 0, ?2)", [
    index,
    `CREATE VIRTUAL TABLE ${quoted(index)} USING rtree(id, minx, maxx, miny, maxy)`,
  ]);
}
