import { FormatError } from '../../core/base/errors.js';
import { holdsFeatures } from '../../io/features.js';
import type { OpenFile } from '../../io/open.js';
import type { Settings } from '../../io/options.js';
import { answerAll, pointAt, type Search } from '../answers.js';
import type { Console } from '../console.js';
import type { Dataset } from '../dataset-types.js';
import { loadFile, withInput } from '../dataset.js';
import { type Flags, lengthOf } from '../flags.js';
import { checkOutdated } from '../indexes.js';
import { QUERIES_AT_ONCE } from '../neighbors.js';
import { pairsOfPoints, pairsOfShapes } from '../pairs.js';
import { loadForSearch, querySettings, searchFile } from '../queries.js';
import { fitsGlobe, fitted, fromAbove, isFarOut, kindOf } from '../systems.js';
import { narrowed } from '../where.js';

const COMMON = { measures: ['distance'], onlyMatches: true };

const findsOf = ({ shapes }: Dataset): Search['finds'] => (shapes ? 'features' : 'points');

function checkJoinable(data: Dataset, console: Console): void {
  checkOutdated(data);
  if (data.summary.kind === 'mesh')
    console.note(`${data.name} is a mesh, but only its vertices are joined`);
}

async function pointSearch(
  data: Dataset,
  reach: number,
  flags: Flags,
  console: Console,
): Promise<Search> {
  const find = await pairsOfPoints(data, reach, flags, console);
  return {
    ...COMMON,
    finds: findsOf(data),
    most: data.shapes && reach === 0 ? undefined : QUERIES_AT_ONCE,
    answer(points) {
      const { offsets, ids, distances } = find(points);
      return { offsets, ids, measures: [distances] };
    },
  };
}

async function shapeSearch(
  data: Dataset,
  queries: Dataset,
  reach: number,
  flags: Flags,
  console: Console,
): Promise<Search> {
  const pairs = await pairsOfShapes(data, queries, reach, flags, console);
  return {
    ...COMMON,
    finds: findsOf(data),
    answer(_, count, first) {
      const [start, end] = [pairs.offsets[first], pairs.offsets[first + count]];
      const ids = pairs.ids.subarray(start, end);
      return {
        offsets: pairs.offsets.subarray(first, first + count + 1).map((offset) => offset - start),
        ids,
        measures: [pairs.distances.subarray(start, end)],
        geometryOf: (answer) =>
          data.shapes?.geometries()[ids[answer]] ?? pointAt(data.points, 2 * ids[answer], 2),
      };
    },
  };
}

async function loadQueries(
  file: OpenFile,
  settings: Settings,
  data: Dataset,
  flags: Flags,
): Promise<Dataset> {
  // Without a system to bring it into, --cartesian can only mean that both files are one plane.
  const onePlane = flags.cartesian && !data.frame && settings.geographic === undefined;
  const own = onePlane ? { ...settings, geographic: false } : settings;
  const queries = await loadFile(file, own, 'query-', flags);
  if (queries.saved && queries.frame && data.frame && queries.frame.name !== data.frame.name)
    throw new FormatError(
      `${queries.name} is ${kindOf(queries)}, but ${data.name} is ${kindOf(data)}; give its source in place of the index`,
    );
  const inDegrees = onePlane && isFarOut(data) && fitsGlobe(queries.summary);
  return inDegrees ? { ...queries, geographic: true } : queries;
}

/** Joins with queries that are all in memory. */
async function joinLoaded(
  whole: Dataset,
  given: Dataset,
  reach: number,
  flags: Flags,
  console: Console,
): Promise<void> {
  checkJoinable(given, console);
  const flat = given.shapes ? fromAbove(whole, 'lines and polygons have no z', console) : whole;
  const data = fitted(flat, given, console);
  const queries =
    data.dimensions === 2 ? fromAbove(given, `${data.name} has no z`, console) : given;
  const { table, shapes, points, rowNumbers } = queries;
  const batch = shapes
    ? { values: new Float64Array(0), rows: new Uint32Array(table.count).map((_, row) => row) }
    : { values: points, rows: rowNumbers };
  const search = shapes
    ? await shapeSearch(data, queries, reach, flags, console)
    : await pointSearch(data, reach, flags, console);
  const batches = [{ ...batch, firstRow: 0, table }];
  await answerAll({ columns: table.columns, batches }, search, data, flags, console);
}

export default async function join(
  [path, queryPath]: string[],
  flags: Flags,
  console: Console,
): Promise<void> {
  const needs = { wantsShapes: true, prefersGeometry: true };
  const whole = await loadForSearch(path, queryPath, flags, console, needs);
  checkJoinable(whole, console);
  const { maxDistance, queryWhere } = flags;
  const reach = maxDistance ? lengthOf(maxDistance, '--max-distance', whole.geographic) : 0;
  const settings = { ...querySettings(queryPath, whole, flags, console), ...needs };
  await withInput(queryPath, settings, console, async (file) => {
    if (file.format !== 'index' && !(await holdsFeatures(file, settings))) {
      const prepare = (data: Dataset): Promise<Search> => pointSearch(data, reach, flags, console);
      return searchFile(file, settings, whole, prepare, flags, console);
    }
    const loaded = await loadQueries(file, settings, whole, flags);
    const queries = await narrowed(loaded, queryWhere, '--query-where', console);
    return joinLoaded(whole, queries, reach, flags, console);
  });
}
