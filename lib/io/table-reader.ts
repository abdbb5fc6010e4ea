// The one way to read a file of any format: its schema, its batches, and where their rows lie.
import { firstVertexOf } from '../geometry/array/index.js';
import { isPosition } from '../search/globe/globe.js';
import type { Batch, Schema } from '../table/index.js';
import { picksColumns } from './axes.js';
import { Source } from './bytes/source.js';
import { resolveCrs } from './crs/index.js';
import type { Format, Reading, Request, Split } from './format.js';
import { declarationOf } from './origin.js';
import { Locator, type Survey } from './locator.js';
import { lookAhead } from './look-ahead.js';
import { type OpenFile, Resources } from './open-file.js';
import { optionName, type Settings, warn } from './options.js';
import { planeOf } from './placement.js';
import { formatNamed } from './registry.js';
import { warnOfDegrees } from './warnings.js';

export interface TableReader extends Pick<
  Reading,
  'schema' | 'openEnded' | 'axes' | 'triangles' | 'origin'
> {
  /** What messages call the file. */
  name: string;
  format: Format;
  locator: Locator;
  /** To be called once, and only if `splits.each` is not. No batch is empty. */
  batches(request?: Request): AsyncIterable<Batch>;
  /** Present if other threads can decode the file. */
  splits?: {
    recipe: Recipe;
    /** Roughly how many bytes there are to decode, and 0 if that is unknown. */
    size: number;
    each(request?: Request): AsyncIterable<Split>;
    /** To be called when the findings of all splits are merged. */
    finish(): Promise<void>;
  };
}

/** What `openDecoder` needs. It survives `postMessage`. */
export interface Recipe {
  name: string;
  format: string;
  survey: Survey;
  decoding: unknown;
  isFolder: boolean;
}

const SAMPLED_POSITIONS = 1000;
const SAMPLED_GEOMETRIES = 100;

const isCloud = ({ holds }: Format): boolean => holds.startsWith('cloud');

/** What a reader should be told, so that it picks the columns that suit the systems in play. */
async function readerSettings(format: Format, settings: Settings): Promise<Settings> {
  let { geographic, partner } = settings;
  // Columns that are named as degrees stay known for that, and are projected afterwards.
  if (planeOf(settings) && geographic === false) geographic = undefined;
  if (settings.crs !== undefined && (partner || !format.positional) && !isCloud(format)) {
    const { kind } = await resolveCrs(settings.crs, optionName(settings, 'crs'));
    const inDegrees = kind === 'geographic';
    const keepsHeights = planeOf(settings) && partner?.dimensions === 3;
    if (inDegrees !== partner?.geographic && !keepsHeights)
      partner = { geographic: inDegrees, dimensions: partner?.dimensions };
  }
  return { ...settings, geographic, partner };
}

/** The first positions of a batch, with their heights where geometries have them. */
function positionsIn({ coordinates = new Float64Array(0), geometry, length }: Batch): number[][] {
  const values = geometry?.data.xy ?? coordinates;
  const width = geometry ? 2 : coordinates.length / length;
  const end = geometry
    ? 2 * firstVertexOf(geometry.data, Math.min(length, SAMPLED_GEOMETRIES))
    : values.length;
  const positions = [];
  for (let at = 0; at < end && positions.length < SAMPLED_POSITIONS; at += width)
    if (!Number.isNaN(values[at] + values[at + 1])) positions.push([values[at], values[at + 1]]);
  return positions;
}

function checkOptionsFit(
  { source }: OpenFile,
  format: Format,
  { axes }: Reading,
  settings: Settings,
): void {
  if (!axes && (picksColumns(settings) || settings.z !== undefined)) {
    const what =
      format.holds === 'features' ? `a ${format.title}` : 'GeoJSON, like any file of geometries,';
    throw source.error(
      `${what} has no columns of coordinates to pick; if it is projected, use ${optionName(settings, 'crs')} or ${optionName(settings, 'geographic', false)}`,
    );
  }
  if (settings.geometryColumn !== undefined && (axes || !format.hasGeometryColumns))
    throw source.error(
      `there is no column "${settings.geometryColumn}" for ${optionName(settings, 'geometryColumn')}`,
    );
  if (!axes && settings.shape)
    throw source.error(
      `${format.name.endsWith('json') ? 'GeoJSON' : 'a file of geometries'} cannot hold ${settings.shape}`,
    );
}

function surveyOf(format: Format, reading: Reading, first: Batch[], settings: Settings): Survey {
  const { axes } = reading;
  return {
    declared:
      reading.crs ??
      declarationOf(reading.origin) ??
      first.flatMap(({ systems = [] }) => systems).at(0),
    degrees: axes?.geographic ?? (settings.geographic !== false || planeOf(settings) !== undefined),
    cloud: axes !== undefined && (axes.dimensions === 3 || isCloud(format)),
    sample: first.flatMap(positionsIn),
    axes,
    noun: reading.noun ?? (axes ? 'point' : 'feature'),
    hasShapes: first.some(
      ({ geometry, length }) => (geometry?.data.pathOffsets.at(-1) ?? 0) > length,
    ),
    hasHeights: !Number.isNaN(first.at(-1)?.geometry?.data.z?.[0] ?? NaN),
    curvedEdges: reading.curvedEdges ?? false,
  };
}

function checkPlacement(
  source: Source,
  format: Format,
  reading: Reading,
  locator: Locator,
  settings: Settings,
): void {
  const { axes, sample } = locator.survey;
  const { crs, frame, geographic } = locator;
  if (locator.moves && settings.shape === 'rays')
    throw source.error(
      'the directions of rays cannot be transformed; give them in the system of the data',
    );
  // The reader of LAS says so of what its file declares.
  const warned = reading.origin?.las && settings.crs === undefined;
  if (axes && frame?.kind === 'geographic' && !geographic && !warned && !settings.keepsSystem)
    warnOfDegrees(source, settings, 'are');
  const assumed = !axes && !crs && geographic && settings.geographic === undefined;
  if (
    assumed &&
    format.declaresCrs &&
    sample.length > 0 &&
    sample.every(([x, y]) => isPosition(x, y))
  )
    warn(
      settings,
      `${source.name}: it declares no coordinate system, so is read as longitude and latitude; if it is not, use ${optionName(settings, 'crs')} or ${optionName(settings, 'geographic', false)}`,
    );
}

/** Reads as far as the first rows of a file, and settles which system they are in. */
export async function openTable(file: OpenFile, settings: Settings): Promise<TableReader> {
  const { source } = file;
  if (file.format === 'index')
    throw source.error('this is an index that `orthant build` wrote, not a data file');
  const named = formatNamed(file.format);
  const told = await readerSettings(named, settings);
  const reading = file.members
    ? await (await import('./folder.js')).openFolder(file, told)
    : await (await named.reader!()).open(file, told);
  // A reader may find that the file is of a kindred format.
  const format = formatNamed(file.format);
  checkOptionsFit(file, format, reading, settings);
  const { axes, origin, splitting } = reading;

  const inPlay =
    !axes ||
    (settings.crs ?? reading.crs ?? origin?.crs) !== undefined ||
    (axes.geographic && planeOf(settings) !== undefined) ||
    reading.openEnded;
  let first: Batch[] = [];
  let begun: AsyncIterable<Batch> | undefined;
  if (inPlay && reading.sample) first = await reading.sample();
  else if (inPlay)
    [first, begun] = await lookAhead(reading.batches({}), ({ length }) => length > 0);
  const locator = await Locator.open(
    source,
    settings,
    surveyOf(format, reading, first.splice(0), settings),
  );
  checkPlacement(source, format, reading, locator, settings);

  async function finish(): Promise<void> {
    await source.drain();
    const late = declarationOf(origin);
    if (late !== undefined) await locator.note({ systems: [late] });
    await locator.finish();
  }

  async function* batches(request: Request = {}): AsyncGenerator<Batch, void> {
    let next = 0;
    for await (const batch of begun ?? reading.batches(request)) {
      await locator.note(batch);
      next = (batch.firstRow ||= next) + batch.length;
      if (batch.length > 0) yield batch;
    }
    await finish();
  }

  const { name } = source;
  return {
    name,
    format,
    schema: reading.schema,
    openEnded: reading.openEnded,
    axes: axes && {
      columns: locator.keptAxes.map((axis) => axes.columns[axis]),
      dimensions: locator.dimensions,
      geographic: locator.geographic,
    },
    triangles: reading.triangles,
    origin,
    locator,
    batches,
    splits: splitting && {
      recipe: {
        name,
        format: format.name,
        survey: locator.survey,
        decoding: splitting.recipe,
        isFolder: file.members !== undefined,
      },
      size: splitting.size,
      async *each(request = {}) {
        yield* splitting.splits(request);
      },
      finish,
    },
  };
}

export interface Decoder {
  locator: Locator;
  decode(split: Split): Promise<Batch>;
  close(): Promise<void>;
}

/** Makes, in any thread, the batches of a file that `openTable` has opened with the same settings. */
export async function openDecoder(recipe: Recipe, given: Settings): Promise<Decoder> {
  // The thread that opened the file has given these warnings already.
  const settings = { ...given, onWarning: () => {}, onProgress: undefined };
  const resources = new Resources(settings);
  const { format, decoding } = recipe;
  const decode = recipe.isFolder
    ? (await import('./folder.js')).folderDecoder(format, decoding as Schema, settings, resources)
    : await (
        await formatNamed(format).reader!()
      ).decoder!(decoding, settings, resources);
  const locator = await Locator.open(new Source(recipe.name, []), settings, recipe.survey);
  return {
    locator,
    async decode(split) {
      const batch = await decode(split);
      batch.firstRow = split.firstRow;
      await locator.note(batch);
      return batch;
    },
    close: () => resources.end(),
  };
}
