// Reads a whole file into a dataset, and narrows one to some of its rows.
import { type Floats, isFloat32 } from '../core/base/arrays.js';
import { FormatError } from '../core/base/errors.js';
import { GeometryArray } from '../geometry/array/index.js';
import type { Source } from '../io/bytes/source.js';
import { type Crs, WGS84 } from '../io/crs/index.js';
import type { Request } from '../io/format.js';
import { Growable } from '../io/growable.js';
import type { Locator } from '../io/locator.js';
import { trianglesOf } from '../io/mesh.js';
import type { TableReader } from '../io/table-reader.js';
import { Batch, namesOf } from '../table/index.js';
import { type Dataset, type Shapes, type Summary, writtenGeometry } from './dataset.js';
import { Extent } from './extent.js';
import { filterOf, type Filters } from './filter.js';
import {
  hasOnlyPolygons,
  hasPolygonAt,
  isPointAt,
  lookUp,
  onlyRows,
  passing,
  positionsOf,
  shapesOf,
  takeValues,
} from './places.js';

/** The system that a file's coordinates are really in. Degrees need not be declared, and `--geographic` overrules. */
export function ownCrs({ crs, frame, geographic, moves }: Locator): Crs | undefined {
  if (crs) return geographic && !moves && crs.kind !== 'geographic' ? frame : crs;
  return geographic || moves ? WGS84 : undefined;
}

/** The geometry of each row of a batch, as its file has it. Rows of coordinates have `dimensions` of them. */
export function geometryOf(
  { geometry, coordinates, length }: Batch,
  dimensions: number,
): GeometryArray {
  return (
    geometry ?? shapesOf({ values: coordinates!, width: coordinates!.length / length }, dimensions)
  );
}

function summaryOf(
  { format, schema, axes, triangles, locator }: TableReader,
  usable: number,
  extent: Extent,
): Summary {
  const corners = triangles?.length ?? 0;
  return {
    kind: !axes ? 'features' : corners > 0 ? 'mesh' : 'points',
    count: corners > 0 ? corners / 3 : usable,
    skipped: locator.skips.count,
    ...extent.bounds,
    geographic: locator.geographic,
    format: format.name,
    columns: namesOf(schema),
    crs: locator.crs?.name ?? null,
  };
}

/** Reads a file to its end, and keeps nothing of it. */
export async function summarize(reader: TableReader): Promise<Summary> {
  const { axes, locator } = reader;
  const extent = new Extent(axes?.dimensions ?? 2);
  let rows = 0;
  for await (const batch of reader.batches({ columns: [] })) {
    extent.add(axes ? locator.points(batch).values : locator.shapes(batch).data.xy);
    rows += batch.length;
  }
  return summaryOf(reader, rows - locator.skips.count, extent);
}

function shapesFrom(geometry: GeometryArray): Shapes {
  const areas = passing(geometry.length, (row) => hasPolygonAt(geometry, row)).length;
  return { geometry, areas, onlyAreas: hasOnlyPolygons(geometry) };
}

type Located = Pick<Dataset, 'points' | 'rowNumbers' | 'shapes' | 'written' | 'dimensions'>;

/** Gathers where the rows of batches are. */
interface Gatherer {
  /** `first` is the number of rows before the batch. */
  add(batch: Batch, first: number): void;
  finish(): Located;
}

const concat = (arrays: GeometryArray[]): GeometryArray =>
  arrays.length > 0 ? GeometryArray.concat(arrays.splice(0)) : GeometryArray.fromGeoJson([]);

function pointGatherer(locator: Locator): Gatherer {
  const { dimensions, moves } = locator;
  const ownDimensions = locator.survey.axes!.dimensions;
  const rowNumbers = new Growable(Uint32Array);
  const written: GeometryArray[] = [];
  let points: Growable<Floats> | undefined;
  return {
    add(batch, first) {
      const { values, rows } = locator.points(batch);
      points ??= new Growable<Floats>(isFloat32(values) ? Float32Array : Float64Array);
      points.append(values);
      for (let at = 0; at < rows.length; at++) rowNumbers.push(first + rows[at]);
      if (moves) written.push(onlyRows(geometryOf(batch, ownDimensions), rows));
    },
    finish: () => ({
      points: points?.take() ?? new Float64Array(0),
      rowNumbers: rowNumbers.take(),
      written: moves ? concat(written) : undefined,
      dimensions,
    }),
  };
}

const filledRows = (shapes: GeometryArray): Uint32Array =>
  passing(shapes.length, (row) => shapes.typeAt(row) !== 0);

function shapeGatherer(locator: Locator): Gatherer {
  const [placed, written]: GeometryArray[][] = [[], []];
  return {
    add(batch) {
      const shapes = locator.shapes(batch);
      placed.push(shapes);
      if (locator.moves) written.push(onlyRows(batch.geometry!, filledRows(shapes)));
    },
    finish() {
      const all = concat(placed);
      const rowNumbers = passing(all.length, (row) => isPointAt(all, row));
      const hasShapes = rowNumbers.length < filledRows(all).length;
      const hasMoreThanPositions =
        all.data.z !== undefined || all.data.tags.length > rowNumbers.length;
      return {
        points: positionsOf(all, rowNumbers, 2).values,
        rowNumbers,
        shapes: hasShapes ? shapesFrom(all) : undefined,
        written: locator.moves
          ? concat(written)
          : !hasShapes && hasMoreThanPositions
            ? all
            : undefined,
        dimensions: 2,
      };
    },
  };
}

function boundsOf({ points, shapes, dimensions }: Located): Extent {
  return new Extent(dimensions).add(shapes?.geometry.data.xy ?? points);
}

export interface Loading extends Request {
  /** Whether the table is to have no columns at all. */
  withoutColumns?: boolean;
  wantsFaces?: boolean;
}

export async function loadDataset(
  reader: TableReader,
  source: Source,
  { columns, box, withoutColumns, wantsFaces }: Loading,
): Promise<Dataset> {
  const { name, schema, axes, locator } = reader;
  const gatherer = axes ? pointGatherer(locator) : shapeGatherer(locator);
  const batches: Batch[] = [];
  let length = 0;
  for await (const batch of reader.batches({ columns: withoutColumns ? [] : columns, box })) {
    gatherer.add(batch, length);
    batches.push(withoutColumns ? Batch.of([], batch.length, []) : batch.kept());
    batches[batches.length - 1].firstRow = batch.firstRow;
    length += batch.length;
  }
  const located = gatherer.finish();
  const { skips } = locator;
  if (axes && length > 0 && skips.count === length) {
    const names = axes.columns.map((column) => schema[column].name).join(', ');
    throw new FormatError(
      `${name}: no row has usable coordinates in all of ${names} (the first is ${skips.noun} ${skips.places[0]})`,
    );
  }
  const summary = summaryOf(reader, length - skips.count, boundsOf(located));
  const isMesh = wantsFaces && summary.kind === 'mesh' && located.dimensions === 3;
  return {
    ...located,
    name,
    summary,
    crs: locator.crs && ownCrs(locator),
    frame: locator.frame,
    geographic: locator.geographic,
    table: Batch.concat(withoutColumns ? [] : schema, batches),
    fileRows: fileRowsOf(batches, length),
    origin: axes && (reader.origin ?? { axes: axes.columns }),
    triangles: isMesh ? trianglesOf(reader, located.rowNumbers, source) : undefined,
  };
}

function fileRowsOf(batches: Batch[], length: number): Uint32Array | undefined {
  const last = batches.at(-1);
  if (!last || last.firstRow + last.length === length) return undefined;
  const rows = new Growable(Uint32Array);
  for (const batch of batches)
    for (let row = 0; row < batch.length; row++) rows.push(batch.firstRow + row);
  return rows.take();
}

/** The data without the rows that fail. The others keep their numbers. */
export async function narrowed(data: Dataset, filters: Filters): Promise<Dataset> {
  const { table, dimensions, rowNumbers, summary, shapes, written } = data;
  const test = (await filterOf(filters))(table, () => writtenGeometry(data));
  if (!test) return data;
  const earlier = data.kept && new Set(data.kept);
  const kept = passing(table.length, (row) => earlier?.has(row) !== false && test(row));
  const isKept = new Uint8Array(table.length);
  for (const row of kept) isKept[row] = 1;
  const points = passing(rowNumbers.length, (point) => isKept[rowNumbers[point]] === 1);
  const located: Located = {
    dimensions,
    points: takeValues(data.points, dimensions, points),
    rowNumbers: lookUp(rowNumbers, points),
    shapes: shapes && {
      ...shapesFrom(onlyRows(shapes.geometry, kept)),
      antimeridian: shapes.antimeridian,
    },
    written: written && onlyRows(written, kept),
  };
  return {
    ...data,
    ...located,
    kept,
    saved: undefined,
    summary: {
      ...summary,
      kind: summary.kind === 'mesh' ? 'points' : summary.kind,
      count: located.shapes ? filledRows(located.shapes.geometry).length : points.length,
      ...boundsOf(located).bounds,
    },
  };
}
