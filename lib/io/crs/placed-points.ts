// Brings the rows of a cloud, a mesh or a table into the system that is wanted.
import { warnOfDegrees } from '../warnings.js';
import { lookAhead } from '../look-ahead.js';
import type { OpenFile } from '../open-file.js';
import { type Settings, optionName } from '../options.js';
import type { Origin, RawBatch, RawStream } from '../stream.js';
import { resolveCrs } from './index.js';
import { type Placement, place, planeOf } from './placement.js';

const CLOUD_FORMATS = ['las', 'ply', 'pcd'];
const SAMPLED_ROWS = 1000;

/** What a reader should be told, so that it picks the columns that suit the systems in play. */
export async function readerSettings({ format }: OpenFile, settings: Settings): Promise<Settings> {
  let { geographic, partner } = settings;
  // Columns that are named as degrees stay known for that, and are projected afterwards.
  if (planeOf(settings) && geographic === false) geographic = undefined;
  if (
    settings.crs !== undefined &&
    (partner || format !== 'xyz') &&
    !CLOUD_FORMATS.includes(format)
  ) {
    const inDegrees =
      (await resolveCrs(settings.crs, optionName(settings, 'crs'))).kind === 'geographic';
    const keepsHeights = planeOf(settings) && partner?.dimensions === 3;
    if (inDegrees !== partner?.geographic && !keepsHeights)
      partner = { geographic: inDegrees, dimensions: partner?.dimensions };
  }
  return { ...settings, geographic, partner };
}

/** LAS can state a unit beside a code, which then overrules the code's own. */
function declarationOf({ crs, metresPerUnit }: Partial<Origin> = {}): string | undefined {
  return metresPerUnit && crs?.startsWith('EPSG:') ? `${crs} +to_meter=${metresPerUnit}` : crs;
}

function positionsIn({ values }: RawBatch, width: number): number[][] {
  const positions = [];
  for (let at = 0; at < values.length && positions.length < SAMPLED_ROWS; at += width)
    if (!Number.isNaN(values[at] + values[at + 1])) positions.push([values[at], values[at + 1]]);
  return positions;
}

/** A copy, since values may be float32, or a view of the rows themselves. */
function copyOf({ values }: RawBatch, width: number, kept: number[]): Float64Array {
  if (kept.length === width) return Float64Array.from(values);
  const copy = new Float64Array((values.length / width) * kept.length);
  for (let from = 0, to = 0; from < values.length; from += width)
    for (const axis of kept) copy[to++] = values[from + axis];
  return copy;
}

export async function placePoints(
  { source, format }: OpenFile,
  raw: RawStream,
  settings: Settings,
): Promise<[RawStream, Placement]> {
  const { axes, origin } = raw;
  const width = axes.columns.length;
  const inPlay =
    (settings.crs ?? origin?.crs) !== undefined || (axes.geographic && planeOf(settings));
  const [held, all] = inPlay
    ? await lookAhead(raw.batches, ({ page }) => page.count > 0)
    : [[], raw.batches];
  const placement = await place(source, settings, {
    declared: declarationOf(origin),
    degrees: axes.geographic,
    cloud: axes.dimensions === 3 || CLOUD_FORMATS.includes(format),
    sample: held.splice(0).flatMap((batch) => positionsIn(batch, width)),
  });
  const { geographic, frame } = placement;
  if (placement.moves && settings.shape === 'rays')
    throw source.error(
      'the directions of rays cannot be transformed; give them in the system of the data',
    );
  // The reader of LAS says so of what its file declares.
  const warned = format === 'las' && settings.crs === undefined;
  if (frame?.kind === 'geographic' && !geographic && !warned)
    warnOfDegrees(source, settings, 'are');

  const dimensions = geographic ? 2 : axes.dimensions;
  if (dimensions === 3) placement.checkHeights();
  const kept = [...axes.columns.keys()].filter(
    (axis) => axis < dimensions || axis >= axes.dimensions,
  );
  async function* batches(): AsyncGenerator<RawBatch, void> {
    for await (const batch of all) {
      if (!placement.moves && kept.length === width) yield batch;
      else {
        const values = copyOf(batch, width, kept);
        placement.move(values, kept.length);
        yield { ...batch, values };
      }
    }
    const late = declarationOf(origin);
    if (late !== undefined) await placement.declare(late);
    placement.finish();
  }
  const placed = { columns: kept.map((axis) => axes.columns[axis]), dimensions, geographic };
  return [{ ...raw, axes: { ...axes, ...placed }, batches: batches() }, placement];
}
