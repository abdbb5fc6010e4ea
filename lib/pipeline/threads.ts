// Runs a job on all cores. Each thread decodes, searches and encodes whole splits against one shared index.
import { batchSize } from '../core/backend/batch-size.js';
import { coreCount } from '../core/backend/cores.js';
import type { Request } from '../io/format.js';
import { POINT_OPTIONS, type PointOptions, type Settings } from '../io/options.js';
import { openDecoder, type Recipe, type TableReader } from '../io/table-reader.js';
import { type Dataset, hasOwnPlane } from './dataset.js';
import type { Job } from './job.js';
import { Lanes } from './lanes.js';
import type { Operators, Piece } from './operators.js';
import type { IndexBytes } from './search/indexes.js';
import { shared, shareDataset, type SharedDataset } from './share.js';

/** All that a worker is told before its first split. */
export interface Setup {
  job: Job;
  data: SharedDataset;
  indexes: IndexBytes;
  recipe: Recipe;
  /** The settings of the queries without their functions, and what `optionName` would answer. */
  settings: Settings;
  optionNames: Record<string, string>;
  format: string | undefined;
}

/** What it takes to repay the start of one worker; several times as much if it must load PROJ. */
const BYTES_PER_WORKER = 2 ** 23;
const COST_OF_PROJ = 8;
/** The data's columns are decoded for the workers, which only enough queries repay. */
const BYTES_PER_ROW_OF_DATA = 16;
/** Beyond this many, the thread that appends could not keep up. */
const MOST_WORKERS = 15;

export const optionKey = (option: string, value?: unknown): string =>
  `${option}=${typeof value === 'boolean' && value}=${typeof value}`;

export function workersFor(
  { splits, locator }: TableReader,
  { settings }: Job,
  data: Dataset,
): number {
  // Under Node's permission model, starting a worker may be forbidden.
  if (!splits || (process as Partial<typeof process>).permission?.has('worker') === false) return 0;
  const cost = batchSize(
    BYTES_PER_WORKER * (locator.moves || hasOwnPlane(data) ? COST_OF_PROJ : 1),
  );
  const spare = splits.size - BYTES_PER_ROW_OF_DATA * data.table.length;
  const threads = settings.threads ?? coreCount;
  return Math.max(0, Math.min(threads - 1, MOST_WORKERS, Math.floor(spare / cost)));
}

function setupOf(
  operators: Operators,
  reader: TableReader,
  given: Settings,
  format: string | undefined,
): Setup {
  const { job, indexes, results } = operators;
  const { data } = indexes;
  const places = results?.select(reader.schema).placesIn('data', data.table.schema) ?? [];
  const optionNames: Setup['optionNames'] = {};
  for (const option of POINT_OPTIONS as (keyof PointOptions)[])
    for (const value of [undefined, true, false])
      optionNames[optionKey(option, value)] = given.optionName?.(option, value) ?? option;
  return {
    job: { ...job, settings: { ...job.settings, threads: 1 } },
    data: shareDataset(data, places),
    indexes: shared(indexes.toBytes()),
    recipe: reader.splits!.recipe,
    settings: Object.fromEntries(
      Object.entries(given).filter(([, value]) => typeof value !== 'function'),
    ),
    optionNames,
    format,
  };
}

/** The pieces of a whole file, in order. `format` is the one that rows are encoded in. */
export async function* piecesInThreads(
  operators: Operators,
  reader: TableReader,
  options: { settings: Settings; request: Request; format: string | undefined; workers: number },
): AsyncGenerator<Piece, void> {
  const { settings, request, format, workers } = options;
  const { recipe } = reader.splits!;
  const decoder = await openDecoder(recipe, settings);
  const lanes = new Lanes<Setup, Piece>(workers);
  try {
    const splits = reader.splits!.each(request)[Symbol.asyncIterator]();
    const first = await splits.next();
    if (!first.done) {
      // The first split builds the indexes that the queries need, while the workers start.
      yield* operators.piecesOfSplit(first.value, decoder, format);
      operators.indexes.settings.threads = 1;
      const setup = setupOf(operators, reader, settings, format);
      yield* lanes.run(setup, splits, (split) => operators.piecesOfSplit(split, decoder, format));
    }
    await reader.splits!.finish();
  } finally {
    await lanes.close();
    await decoder.close();
  }
}
