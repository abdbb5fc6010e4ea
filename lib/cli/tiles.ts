// Several files as one cloud, for the commands that write points back.
import { allocate, isFloat32 } from '../core/base/arrays.js';
import { FormatError } from '../core/base/errors.js';
import { GeometryArray } from '../geometry/array/index.js';
import { sameCrs } from '../io/crs/index.js';
import { type Dataset, idsOf, writtenGeometry } from '../pipeline/dataset.js';
import { sequence } from '../pipeline/places.js';
import { UsageError } from '../pipeline/usage-error.js';
import { Batch, type Column, jsonColumn, namesOf, sameType, type Schema } from '../table/index.js';
import type { Console } from './console.js';
import type { ReadingFlags } from './flags/reading.js';
import { Input } from './input.js';
import { kindOf } from './systems.js';

/** The tiles one by one, and as one dataset whose rows count on from each to the next. */
export interface Tiles {
  tiles: Dataset[];
  whole: Dataset;
}

/** The columns of all. One that some table lacks, or holds in another type, has no type of its own. */
function joinedTable(tables: Batch[]): Batch {
  const names = [...new Set(tables.flatMap(({ schema }) => namesOf(schema)))];
  const schema: Schema = names.map((name) => {
    const [type, ...others] = tables.map(
      (table) => table.schema.find((field) => field.name === name)?.type,
    );
    return {
      name,
      type:
        type && others.every((other) => other && sameType(type, other)) ? type : { name: 'json' },
    };
  });
  const widened = tables.map((table) => {
    const decode = (places: number[], rows?: Uint32Array): Column[] =>
      places.map((place) => {
        const own = namesOf(table.schema).indexOf(names[place]);
        return own < 0
          ? jsonColumn(Array.from({ length: (rows ?? table).length }))
          : table.column(own, rows);
      });
    return new Batch(schema, table.length, { decode });
  });
  return Batch.concat(schema, widened);
}

function checkAlike(tile: Dataset, model: Dataset, console: Console): void {
  const sameSystem = !tile.frame || tile.frame.name === model.frame?.name;
  if (tile.geographic !== model.geographic || tile.dimensions !== model.dimensions || !sameSystem)
    throw new FormatError(
      `${tile.name} is ${kindOf(tile)}, but ${model.name} is ${kindOf(model)}; files that are taken together must be in one system`,
    );
  if (!tile.frame && model.frame)
    console.note(`${tile.name} declares no system, and is taken to be in ${model.frame.name}`);
  if (
    tile.frame?.vertical?.metresPerUnit !== model.frame?.vertical?.metresPerUnit &&
    tile.frame?.vertical &&
    model.frame?.vertical
  )
    throw new FormatError(
      `the heights of ${tile.name} are in ${tile.frame.vertical.unit}, but those of ${model.name} in ${model.frame.vertical.unit}`,
    );
}

/** The geometry as the files have it, if they are all written in one system. */
function joinedGeometry(
  tiles: Dataset[],
  { crs, frame }: Dataset,
): Pick<Dataset, 'crs' | 'written'> {
  if (
    !tiles.every((tile) =>
      tile.crs && crs ? sameCrs(tile.crs, crs) : !tile.geographic || tile.crs === crs,
    )
  )
    return { crs: frame, written: undefined };
  const differs = tiles.some(({ written }) => written);
  return { crs, written: differs ? GeometryArray.concat(tiles.map(writtenGeometry)) : undefined };
}

/** Each file's ids follow the last of the file before. */
function joinedIds(tiles: Dataset[]): Uint32Array | undefined {
  if (!tiles.some(({ fileRows }) => fileRows)) return undefined;
  const ids = allocate(
    Uint32Array,
    tiles.reduce((sum, { table }) => sum + table.length, 0),
  );
  let at = 0;
  for (const tile of tiles) {
    const first = at > 0 ? ids[at - 1] + 1 : 0;
    for (const id of idsOf(tile, sequence(tile.table.length))) ids[at++] = first + id;
  }
  return ids;
}

export async function loadTiles(
  paths: string[],
  flags: ReadingFlags,
  console: Console,
): Promise<Tiles> {
  if (paths.indexOf('-') !== paths.lastIndexOf('-'))
    throw new UsageError('standard input can be read only once');
  const tiles: Dataset[] = [];
  for (const path of paths) tiles.push(await new Input(path, '', flags, console).load());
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
    firstRow += tile.table.length;
  }
  const table = joinedTable(tiles.map((tile) => tile.table));
  const joined = {
    points,
    rowNumbers,
    table,
    fileRows: joinedIds(tiles),
    ...joinedGeometry(tiles, model),
  };
  return { tiles, whole: { ...model, ...joined, kept: undefined, saved: undefined } };
}
