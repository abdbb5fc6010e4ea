// Writes a row for each match of a search.
import { WGS84 } from '../../io/crs/index.js';
import { lookAhead } from '../../io/look-ahead.js';
import { writtenCrs } from '../../pipeline/dataset.js';
import type { RowsOutput, ShapeChoice, Side } from '../../pipeline/job.js';
import { isPointAt, passing } from '../../pipeline/places.js';
import { partsOf } from '../../pipeline/results.js';
import { findingsOf } from '../../pipeline/search/index.js';
import { Selection } from '../../pipeline/select.js';
import type { Batch } from '../../table/index.js';
import type { Console } from '../console.js';
import type { Run } from '../run.js';
import { type Destination, TERMINAL_TABLE } from './destination.js';
import { systemsOf, withRows } from './rows.js';

interface Manner {
  shapes: Side[];
  keepsUnmatched: boolean;
}

const hasShapes = ({ geometry, length }: Batch): boolean =>
  geometry !== undefined &&
  passing(length, (row) => !geometry.isEmptyAt(row) && !isPointAt(geometry, row)).length > 0;

/** Points that are joined with shapes show themselves. To know that all are points, their file is read first, unless it is large. */
async function usualSide(run: Run, [first]: Side[]): Promise<Side> {
  if (first !== 'data' || !run.data.shapes) return first;
  const reader = run.queries.file?.reader;
  if (reader && run.isLarge) return reader.locator.survey.hasShapes ? 'data' : 'query';
  return run.queries.isMapped && (await run.peek(hasShapes)) ? 'data' : 'query';
}

async function shapeChoice(
  run: Run,
  shapes: Side[],
  destination: Destination,
): Promise<ShapeChoice | undefined> {
  const { data, queries } = run;
  const { shape, isSpatial, format, crs } = destination;
  if (shape === 'none' || (!shape && !isSpatial)) return undefined;
  const isUsual = !shape && format.name === 'geojson';
  const side = shape ?? (isUsual ? await usualSide(run, shapes) : 'query');
  const asWritten = side !== 'snapped' && (!isUsual || crs !== undefined);
  const searched = data.frame ?? (data.geographic ? WGS84 : undefined);
  const owner =
    side === 'query'
      ? { name: queries.name, own: queries.crs ?? searched, flag: '--query-crs' }
      : { name: data.name, own: writtenCrs(data), flag: '--crs' };
  const { from, to } = systemsOf(destination, { ...owner, searched });
  return { side, asWritten, from: asWritten ? from : searched, to };
}

export async function writeMatches(
  run: Run,
  { shapes, keepsUnmatched }: Manner,
  destination: Destination,
  console: Console,
): Promise<void> {
  const { data, queries, job } = run;
  const { format, select, layer } = destination;
  const { takesNewColumns, needsTypes } = await format.writer!();
  const shape = await shapeChoice(run, shapes, destination);
  const output: RowsOutput = {
    kind: 'rows',
    keepsUnmatched,
    select,
    shape,
    takesNewColumns: Boolean(takesNewColumns ?? needsTypes),
    layer,
  };
  const operators = await run.open(output, { wantsPoints: shape?.side === 'snapped' });
  const results = operators.results!;
  const parts = partsOf(findingsOf(job.question, data), queries.schema, data.table.schema);
  const stream = run.pieces(operators, {
    columns: () => new Selection(parts, select).placesIn('queries', queries.schema),
    inWorkers: format !== TERMINAL_TABLE,
    format: format.name,
  });
  try {
    // The header waits for the first result: JSON reveals its columns as it goes, and an early error leaves no output.
    const [, pieces] = await lookAhead(stream, () => true);
    await withRows(destination, results.layer(queries.schema), console, async (writer) => {
      for await (const piece of pieces) {
        if (piece.kind === 'rows') await writer.write(piece.batch);
        else if (piece.kind === 'encoded') await writer.append(piece.encoded);
      }
    });
  } finally {
    await stream.return();
  }
  console.note(results.reprojection.way?.caveat);
  const late = results.lateColumns(queries.schema);
  if (late.length > 0)
    console.note(
      `${late.length} properties of the queries, such as "${late[0]}", first came after the header was written and are left out; --format ndjson keeps them`,
    );
}
