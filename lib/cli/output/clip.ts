// Writes the points that have a match as a cloud, each once and with all that its file held.
import { type Floats, isFloat32 } from '../../core/base/arrays.js';
import { FormatError } from '../../core/base/errors.js';
import { Growable } from '../../io/growable.js';
import type { Dataset } from '../../pipeline/dataset.js';
import type { Found } from '../../pipeline/matcher.js';
import {
  isPointAt,
  lookUp,
  passing,
  pickAxes,
  positionsOf,
  sequence,
  takeValues,
} from '../../pipeline/places.js';
import { UsageError } from '../../pipeline/usage-error.js';
import { Batch } from '../../table/index.js';
import type { Console } from '../console.js';
import type { Run } from '../run.js';
import type { Destination } from './destination.js';
import { writeCloud, writePoints } from './points.js';

async function* foundIn(run: Run, withColumns: boolean): AsyncGenerator<Found, void> {
  const operators = await run.open({ kind: 'matched' });
  const columns = (): number[] => (withColumns ? [...run.queries.schema.keys()] : []);
  for await (const piece of run.pieces(operators, { columns, inWorkers: false }))
    if (piece.kind === 'matched') yield piece.found;
}

async function clipData(
  run: Run,
  whole: Dataset,
  destination: Destination,
  console: Console,
): Promise<void> {
  const { name, table, rowNumbers } = whole;
  if (whole.shapes)
    throw new UsageError(`a cloud holds only points, and ${name} has lines or polygons`);
  const isMatched = new Uint8Array(table.length);
  for await (const { matches } of foundIn(run, false))
    for (const row of matches.ids) isMatched[row] = 1;
  const kept = passing(rowNumbers.length, (point) => isMatched[rowNumbers[point]] === 1);
  await writePoints({ tiles: [whole], whole }, { kept, added: [] }, destination, console);
  console.note(`kept ${kept.length} of ${rowNumbers.length} points`);
}

/** The coordinates of some rows, as their file has them. */
function coordinatesOf(
  { geometry, coordinates, length }: Batch,
  rows: Uint32Array,
  dimensions: number,
  name: string,
): Floats {
  if (!geometry) {
    const width = coordinates!.length / length;
    return pickAxes({ values: takeValues(coordinates!, width, rows), width }, [
      ...sequence(dimensions),
    ]);
  }
  if (rows.every((row) => isPointAt(geometry, row)))
    return positionsOf(geometry, rows, dimensions).values;
  throw new FormatError(`a cloud holds only points, and ${name} has lines or polygons`);
}

async function clipQueries(run: Run, destination: Destination, console: Console): Promise<void> {
  const { name, schema, crs, ownDimensions, file } = run.queries;
  const survey = file?.reader.locator.survey;
  const dimensions = survey?.hasHeights ? 3 : ownDimensions;
  const batches: Batch[] = [];
  const rows = new Growable(Uint32Array);
  let points: Growable<Floats> | undefined;
  let [last, first, asked] = [undefined as Batch | undefined, 0, 0];
  for await (const { batch, rows: queryRows, matches } of foundIn(run, true)) {
    asked += queryRows.length;
    const { offsets } = matches;
    const matched = lookUp(
      queryRows,
      passing(queryRows.length, (query) => offsets[query + 1] > offsets[query]),
    );
    if (matched.length === 0) continue;
    if (batch !== last) {
      first += last?.length ?? 0;
      batches.push((last = batch).kept());
    }
    const values = coordinatesOf(batch, matched, dimensions, name);
    (points ??= new Growable<Floats>(isFloat32(values) ? Float32Array : Float64Array)).append(
      values,
    );
    for (const row of matched) rows.push(first + row);
  }
  const origin = file?.reader.origin ?? (survey?.axes && { axes: survey.axes.columns });
  const table = Batch.concat(schema, batches);
  const part = {
    name,
    points: points?.take() ?? new Float64Array(0),
    table,
    rows: rows.take(),
    origin,
  };
  const replacesCrs = file?.settings.crs !== undefined;
  const geographic = crs?.kind === 'geographic' && dimensions === 2;
  await writeCloud(
    { parts: [part], dimensions, geographic, crs, replacesCrs },
    destination,
    console,
  );
  console.note(`kept ${part.rows.length} of ${asked} points`);
}

/** Unless `--shape` says, the side is the one that can be a cloud; if both can, the one that is, and then the queries. */
export function writeClip(
  run: Run,
  whole: Dataset,
  destination: Destination,
  console: Console,
): Promise<void> {
  const areCloud = run.queries.file?.reader.format.holds.startsWith('cloud') ?? false;
  const side = destination.shape ?? (areCloud || whole.shapes ? 'query' : 'data');
  return side === 'data'
    ? clipData(run, whole, destination, console)
    : clipQueries(run, destination, console);
}
