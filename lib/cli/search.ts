// A search from its flags to its output: it loads the data, opens the queries, and makes the job.
import { heightScale, sameCrs } from '../io/crs/index.js';
import { type Dataset, hasOwnPlane } from '../pipeline/dataset.js';
import type { Job, Side } from '../pipeline/job.js';
import type { Question } from '../pipeline/search/index.js';
import { UsageError } from '../pipeline/usage-error.js';
import type { Console } from './console.js';
import {
  option,
  type PairingFlags,
  type SearchSettingFlags,
  THREADS,
  USUAL_SIZE,
} from './flags/common.js';
import { type ReadingFlags, readingOptions, settingsOf } from './flags/reading.js';
import { Input, isIndexFile, type Needs } from './input.js';
import {
  checkImage,
  type Destination,
  destinationOf,
  isSameFile,
  OUTPUT,
  type OutputFlags,
} from './output/destination.js';
import { writeMatches } from './output/matches.js';
import {
  checkQueryFlags,
  hintOf,
  type QuerySource,
  type QuerySpec,
  withQueries,
} from './queries.js';
import { Run } from './run.js';
import { degreesWarning, fitted, flattened, searchSettings } from './systems.js';

export type SearchFlags = ReadingFlags & OutputFlags & PairingFlags & SearchSettingFlags;

export const SEARCHING = [
  option('-o, --output <file>', 'write the results to a file, in the format of its extension'),
  ...OUTPUT,
  THREADS,
  ...readingOptions(true),
];

/** What a command wants of a search. */
export interface Search {
  data: string;
  queries: QuerySpec;
  needs: Needs;
  /** The geometries that its output can carry. GeoJSON shows the first by default. */
  shapes: Side[];
  keepsUnmatched: boolean;
  /** Whether only the polygons of the data count. */
  onlyPolygons?: boolean;
  /** Whether it makes sense only in two dimensions. */
  isFlat?: boolean;
  ask(data: Dataset): Question;
}

async function checkSelf({ data, queries: { path } }: Search, flags: ReadingFlags): Promise<void> {
  if (path === undefined) throw new UsageError('--exclude-self needs a file of queries');
  const isCopy = async (each: string): Promise<boolean> => each === '-' || isIndexFile(each);
  if ((await isCopy(data)) || (await isCopy(path))) return;
  if (
    !(await isSameFile(data, path)) ||
    settingsOf('', flags).layer !== settingsOf('query-', flags).layer
  )
    throw new UsageError(
      '--exclude-self applies to a file that is searched with itself, and the data and the queries differ',
    );
}

/** Checks all that can be checked before any file is read. */
async function plan(search: Search, flags: SearchFlags, console: Console): Promise<Destination> {
  const { data, queries, shapes } = search;
  const { aggregate, image } = flags;
  if (data === '-' && queries.path === '-')
    throw new UsageError('standard input cannot be both the data and the queries');
  checkQueryFlags(queries, flags);
  if (image !== undefined && !aggregate)
    throw new UsageError('--image draws the result of --aggregate, so give that too');
  if (image === undefined && flags.size) throw new UsageError('--size applies only to --image');
  if (aggregate && flags.shape !== undefined && flags.shape !== 'data' && flags.shape !== 'none')
    throw new UsageError(
      `--aggregate gives a row for each row of the data, so it cannot go with --shape ${flags.shape}`,
    );
  if (flags.excludeSelf) await checkSelf(search, flags);
  const inputs = queries.path === undefined ? [data] : [data, queries.path];
  const destination = await destinationOf(
    flags,
    { shapes, inputs, replaceable: queries.path },
    console,
  );
  if (destination.cloud && (aggregate || !shapes.includes('data')))
    throw new UsageError(
      `a cloud holds the points that have a match, and ${aggregate ? '--aggregate' : 'this search'} gives more than that; choose another format`,
    );
  await checkImage(image, destination, inputs);
  return destination;
}

function factsOf(queries: QuerySource, data: Dataset): Job['queries'] {
  const { name, crs, ownDimensions } = queries;
  // Heights that declare no unit of their own are in that of the data's.
  const metres = crs?.vertical?.metresPerUnit;
  const { frame } = data;
  const scale =
    metres && frame?.metresPerUnit ? metres / frame.metresPerUnit : frame ? heightScale(frame) : 1;
  return {
    name,
    ownDimensions,
    sharesPlane: hasOwnPlane(data) && crs !== undefined && sameCrs(crs, data.crs!),
    heightScale: data.dimensions === 3 && !data.triangles ? scale : 1,
    openEnded: queries.file?.reader.openEnded ?? false,
    degreesWarning: queries.input && degreesWarning(queries, data),
  };
}

export async function runSearch(
  search: Search,
  flags: SearchFlags,
  console: Console,
): Promise<void> {
  const { queries: spec, needs, onlyPolygons } = search;
  const { aggregate, image, size = USUAL_SIZE } = flags;
  const destination = await plan(search, flags, console);
  const partner = needs.partner ?? hintOf(spec);
  const whole = await new Input(search.data, '', flags, console).load({
    ...needs,
    partner,
    selected: destination.select,
  });
  const question = search.ask(whole);
  const settings = { ...searchSettings(whole, flags), onlyPolygons };
  // Queries that are taken into the data's plane keep their edges there.
  const decidesInPlane = needs.decidesInPlane && hasOwnPlane(whole);
  const opened =
    spec.path === undefined ? spec : { ...spec, settings: { ...spec.settings, decidesInPlane } };
  await withQueries(opened, whole, flags, console, async (queries) => {
    const data = fitted(
      search.isFlat ? flattened(whole, 'a predicate has no z', console) : whole,
      queries,
      console,
    );
    const job = {
      queries: factsOf(queries, data),
      filters: queries.input?.filters(queries.crs) ?? { where: [] },
      question,
      settings,
      excludesSelf: flags.excludeSelf ?? false,
    };
    const run = new Run(job, data, queries, console);
    if (aggregate) {
      const { writeAggregates } = await import('./output/aggregates.js');
      return writeAggregates(
        run,
        { aggregates: aggregate, image, size, strict: flags.strict },
        destination,
        console,
      );
    }
    if (destination.cloud)
      return (await import('./output/clip.js')).writeClip(run, whole, destination, console);
    return writeMatches(run, search, destination, console);
  });
}
