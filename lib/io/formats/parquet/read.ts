// Apache Parquet, with the geometries of GeoParquet or of Parquet's own types, or as a plain table.
import { setImmediate } from 'node:timers/promises';
import type { RowGroup } from 'hyparquet';
import { batchSize } from '../../../core/backend/batch-size.js';
import { GeometryArray } from '../../../geometry/array/index.js';
import { Batch, namesOf, type Schema } from '../../../table/index.js';
import { picksColumns } from '../../axes.js';
import { Source } from '../../bytes/source.js';
import { randomAccess, store } from '../../bytes/stored.js';
import type { Decode, Reading, Request, Split } from '../../format.js';
import { mayMeet } from '../../geometry/may-meet.js';
import { MAX_WHOLE_BYTES } from '../../limits.js';
import { damaged, findName, type OpenFile, type Resources } from '../../open-file.js';
import type { Box, Settings } from '../../options.js';
import {
  type CoordinateColumns,
  coordinatesOf,
  findCoordinateColumns,
  findGeometryColumn,
} from '../../typed-table.js';
import { isFlat, type ParquetFile, readFooter } from './file.js';
import {
  boundsFromChunks,
  type BoundsOf,
  type GeoColumn,
  geoColumns,
  geometryBounds,
} from './geo.js';
import { GroupReader, PARQUET } from './group.js';
import { NATIVE_LEVELS } from './nested.js';
import { tooLarge } from './pages.js';

/** How to make batches of a file. It survives `postMessage`. */
interface Plan {
  /** The file's own place of each column of the schema. */
  places: number[];
  location: { place: number; encoding: string } | CoordinateColumns;
}

interface Recipe extends Plan {
  name: string;
  path: string;
}

interface GroupSplit extends Split {
  group: number;
  /** Its first row within the group. */
  begin: number;
  columns?: number[];
}

const [SPLIT_ROWS, SPLIT_BYTES] = [2 ** 16, 2 ** 24];
const SAMPLED_ROWS = 1000;
/** Real data does not shrink so far, so a file that claims to is refused before it is begun, unless it is small. */
const [CREDIBLE_RATIO, HARMLESS_BYTES] = [10_000, 2 ** 27];

const sumOver = (
  { columns }: RowGroup,
  key: 'num_values' | 'total_compressed_size' | 'total_uncompressed_size',
): number => columns.reduce((sum, chunk) => sum + Math.max(0, Number(chunk.meta_data![key])), 0);

const schemaOf = (file: ParquetFile, { places }: Plan): Schema =>
  places.map((place) => file.schema[place]);

function batchMaker(
  file: ParquetFile,
  plan: Plan,
  settings: Settings,
  schema = schemaOf(file, plan),
): (split: GroupSplit) => Batch {
  const { places, location } = plan;
  let reader: GroupReader | undefined;
  return ({ group, begin, length, firstRow, columns }) => {
    if (reader?.number !== group) reader = new GroupReader(file, group);
    const end = begin + length;
    const batch = new Batch(schema, length, reader.rows(places, begin, end, columns), { firstRow });
    return Object.assign(
      batch,
      'axes' in location
        ? { coordinates: coordinatesOf(batch, location, file.source, settings) }
        : reader.geometries(location.place, location.encoding, begin, end),
    );
  };
}

export async function decoder(
  given: unknown,
  settings: Settings,
  resources: Resources,
): Promise<Decode> {
  const recipe = given as Recipe;
  const source = new Source(recipe.name, []);
  const file = await readFooter(
    randomAccess(recipe.path, { source, resources }),
    source,
    resources,
  );
  const batchOf = batchMaker(file, recipe, settings);
  return (split) => batchOf(split as GroupSplit);
}

function checkGroups(file: ParquetFile): void {
  let total = 0;
  for (const group of file.metadata.row_groups) {
    const { columns, num_rows: rows } = group;
    const isBacked = columns.every((chunk) => chunk.meta_data!.num_values >= rows);
    if (!(rows >= 0) || !isBacked || (rows > 0 && columns.length === 0))
      throw new RangeError('a row group has more rows than values');
    const size = sumOver(group, 'total_uncompressed_size') + 8 * sumOver(group, 'num_values');
    const stored = Math.min(file.input.size, sumOver(group, 'total_compressed_size'));
    if (size > MAX_WHOLE_BYTES && size > CREDIBLE_RATIO * stored) throw tooLarge(file);
    total += size;
  }
  if (total > Math.max(HARMLESS_BYTES, CREDIBLE_RATIO * file.input.size))
    throw file.source.error(
      `it claims to expand to more than the limit of ${CREDIBLE_RATIO} times its size`,
    );
}

/** The first rows of a group as a table, by which to choose its columns. */
function firstRows(file: ParquetFile): Batch {
  const { schema, metadata } = file;
  const group = metadata.row_groups.findIndex(({ num_rows: rows }) => rows > 0);
  const length = Math.min(SAMPLED_ROWS, Number(metadata.row_groups[group]?.num_rows ?? 0));
  return new Batch(
    schema,
    length,
    new GroupReader(file, group).rows([...schema.keys()], 0, length),
  );
}

function planOf(file: ParquetFile, settings: Settings): [Plan, BoundsOf, GeoColumn?] {
  const { source, schema, leaves } = file;
  const names = namesOf(schema);
  const geo = geoColumns(file);
  const { geometryColumn } = settings;
  const [name] =
    geometryColumn === undefined ? geo.keys() : [names[findName(names, geometryColumn)]];
  const column = picksColumns(settings) || !names.includes(name) ? undefined : geo.get(name);
  const place = column
    ? names.indexOf(name)
    : findGeometryColumn(source, firstRows(file), settings);
  if (place === undefined) {
    const location = findCoordinateColumns(source, firstRows(file), settings);
    const [x, y] = location.axes.columns.map((at) =>
      isFlat(leaves[at]) ? leaves[at][0].chunk : undefined,
    );
    return [{ places: [...names.keys()], location }, boundsFromChunks([x, y, x, y])];
  }
  const { encoding = 'WKB', covering } = column ?? {};
  if (encoding !== 'WKB' && !NATIVE_LEVELS.has(encoding))
    throw source.error(`there is no geometry encoding ${JSON.stringify(encoding)}`);
  const places = [...names.keys()].filter(
    (at) => at !== place && names[at] !== covering?.bbox?.xmin?.[0],
  );
  return [
    { places, location: { place, encoding } },
    geometryBounds(file, place, column ?? {}),
    column,
  ];
}

async function openParquet(opened: OpenFile, settings: Settings): Promise<Reading> {
  const { source, resources } = opened;
  const input = randomAccess(await store(opened), opened);
  const file = await readFooter(input, source, resources);
  const groups = file.metadata.row_groups;
  checkGroups(file);
  const [plan, boundsOf, column] = planOf(file, settings);
  const { crs = 'CRS84', edges = 'planar' } = column ?? { crs: null };
  const axes = 'axes' in plan.location ? plan.location.axes : undefined;
  const schema = schemaOf(file, plan);
  const batchOf = batchMaker(file, plan, settings, schema);
  const rowCount = groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
  const isWanted = (group: RowGroup, box: Box | undefined): boolean =>
    group.num_rows > 0 && (!box || mayMeet(boundsOf(group), box));

  function* splits({ columns, box }: Request): Generator<GroupSplit, void> {
    let first = 0;
    for (const [number, group] of groups.entries()) {
      const rows = Number(group.num_rows);
      first += rows;
      if (!isWanted(group, box)) continue;
      const bytes = sumOver(group, 'total_uncompressed_size');
      resources.expand(source, bytes + sumOver(group, 'num_values'));
      const step = Math.ceil(
        rows / Math.ceil(Math.max(rows / batchSize(SPLIT_ROWS), bytes / SPLIT_BYTES)),
      );
      for (let begin = 0; begin < rows; begin += step) {
        const [firstRow, length] = [first - rows + begin, Math.min(step, rows - begin)];
        yield { firstRow, length, group: number, begin, columns };
        settings.onProgress?.((input.size * (firstRow + length)) / rowCount, input.size);
      }
    }
  }

  /** If no group will be read, the corners of one stand for its rows. */
  function sample(): Batch[] {
    const group = groups.findIndex((each) => isWanted(each, settings.box));
    const length = Math.min(SAMPLED_ROWS, Number(groups[group]?.num_rows));
    if (group >= 0) return [batchOf({ group, begin: 0, length, firstRow: 0 })];
    const corners = groups
      .slice(0, 1)
      .map((each) => GeometryArray.fromPositions(Float64Array.from(boundsOf(each))));
    return corners.map((geometry) => Batch.of([], 2, [], { geometry }));
  }

  const { path } = input;
  return {
    schema,
    axes,
    length: rowCount,
    noun: axes && 'row',
    crs: crs === null ? undefined : typeof crs === 'string' ? crs : JSON.stringify(crs),
    curvedEdges: edges !== 'planar',
    sample: () => Promise.resolve(sample()),
    async *batches(request) {
      for (const split of splits(request)) {
        yield batchOf(split);
        // Reads are synchronous, so signals and timers get their turn here.
        await setImmediate();
      }
    },
    splitting:
      path === undefined
        ? undefined
        : { recipe: { ...plan, name: source.name, path }, size: input.size, splits },
  };
}

export function open(file: OpenFile, settings: Settings): Promise<Reading> {
  return openParquet(file, settings).catch((error: unknown) => {
    throw damaged(file.source, PARQUET, error);
  });
}
