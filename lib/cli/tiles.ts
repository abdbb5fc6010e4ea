// Several files as one cloud, for the commands that write points back.
import { allocate, isFloat32 } from '../core/base/arrays.js';
import { FormatError } from '../core/base/errors.js';
import { RowTable } from '../io/rows.js';
import { type Console, UsageError } from './console.js';
import type { Dataset } from './dataset-types.js';
import { loadDataset } from './dataset.js';
import type { Flags } from './flags.js';
import { kindOf } from './systems.js';

/** The rows of tables that differ in their columns, or in how they store them. */
class MixedRows extends RowTable {
  private readonly places: number[][];

  constructor(private readonly tables: RowTable[]) {
    super([...new Set(tables.flatMap(({ columns }) => columns))], { kind: 'json' });
    this.places = tables.map(({ columns }) => this.columns.map((name) => columns.indexOf(name)));
  }

  override values(row: number): unknown[] {
    let table = 0;
    while (row >= this.tables[table].count) row -= this.tables[table++].count;
    const values = this.tables[table].values(row);
    return this.places[table].map((place) => values[place]);
  }
}

function joinedTable(tables: RowTable[]): RowTable {
  const forms = new Set(tables.map(({ columns, layout }) => JSON.stringify([columns, layout])));
  if (forms.size > 1) return new MixedRows(tables);
  const joined = new RowTable(tables[0].columns, tables[0].layout);
  for (const { pages } of tables) for (const page of pages) joined.add(page);
  return joined;
}

function checkAlike(tile: Dataset, model: Dataset, console: Console): void {
  const sameSystem = !tile.frame || tile.frame.name === model.frame?.name;
  if (tile.geographic !== model.geographic || tile.dimensions !== model.dimensions || !sameSystem)
    throw new FormatError(
      `${tile.name} is ${kindOf(tile)}, but ${model.name} is ${kindOf(model)}; files that are taken together must be in one system`,
    );
  if (!tile.frame && model.frame)
    console.note(`${tile.name} declares no system, and is taken to be in ${model.frame.name}`);
}

/** The tiles one by one, and as one dataset whose rows count on from each to the next. */
export interface Tiles {
  tiles: Dataset[];
  whole: Dataset;
}

export async function loadTiles(paths: string[], flags: Flags, console: Console): Promise<Tiles> {
  if (paths.indexOf('-') !== paths.lastIndexOf('-'))
    throw new UsageError('standard input can be read only once');
  const tiles: Dataset[] = [];
  for (const path of paths) tiles.push(await loadDataset(path, flags, console));
  const model = tiles.find(({ frame }) => frame) ?? tiles[0];
  if (tiles.length === 1) return { tiles, whole: model };
  for (const tile of tiles) checkAlike(tile, model, console);

  const { dimensions } = model;
  const count = tiles.reduce((sum, { rowNumbers }) => sum + rowNumbers.length, 0);
  const points = tiles.every((tile) => isFloat32(tile.points))
    ? allocate(Float32Array, count * dimensions)
    : allocate(Float64Array, count * dimensions);
  const rowNumbers = allocate(Uint32Array, count);
  let [point, firstRow] = [0, 0];
  for (const tile of tiles) {
    points.set(tile.points, point * dimensions);
    for (const row of tile.rowNumbers) rowNumbers[point++] = firstRow + row;
    firstRow += tile.table.count;
  }
  const table = joinedTable(tiles.map((tile) => tile.table));
  return { tiles, whole: { ...model, points, rowNumbers, table, saved: undefined } };
}
