// Streams the queries through the operators of a job, in this thread or in all, and reports on them.
import { FormatError } from '../core/base/errors.js';
import type { Request } from '../io/format.js';
import { lookAhead } from '../io/look-ahead.js';
import { coveringBox } from '../pipeline/box.js';
import type { Dataset } from '../pipeline/dataset.js';
import type { Job } from '../pipeline/job.js';
import { Operators, type Piece } from '../pipeline/operators.js';
import { piecesInThreads, workersFor } from '../pipeline/threads.js';
import type { Batch } from '../table/index.js';
import type { Console } from './console.js';
import type { QuerySource } from './queries.js';

/** What an output asks of a run. */
export interface Demand {
  /** The places of the columns of the queries that it uses. It throws if it names one that is unknown. */
  columns(): number[];
  /** Whether workers can make its pieces, and the format that they encode rows in. */
  inWorkers: boolean;
  format?: string;
}

/** How far to read on for a property that is named but has not turned up, before results are written. */
const AWAITED_BATCHES = 16;
const LARGE_FILE_BYTES = 2 ** 24;

export class Run {
  private held?: AsyncIterable<Batch>;
  private rows = 0;

  constructor(
    readonly job: Omit<Job, 'output'>,
    readonly data: Dataset,
    readonly queries: QuerySource,
    private readonly console: Console,
  ) {}

  get isLarge(): boolean {
    return (this.queries.file?.reader.splits?.size ?? 0) > LARGE_FILE_BYTES;
  }

  open(output: Job['output'], more?: Partial<Job['settings']>): Promise<Operators> {
    const { job } = this;
    return Operators.open({ ...job, settings: { ...job.settings, ...more }, output }, this.data);
  }

  /** Reads on until a batch passes a test, and says whether one did. What was read is kept for `pieces`. */
  async peek(test: (batch: Batch) => boolean): Promise<boolean> {
    let hasPassed = false;
    const batches = this.held ?? this.batches(await this.request());
    [, this.held] = await lookAhead(batches, (batch) => (hasPassed = test(batch)));
    return hasPassed;
  }

  /** The pieces that make the output, in the order of the queries. */
  async *pieces(operators: Operators, demand: Demand): AsyncGenerator<Piece, void> {
    const { queries, console } = this;
    const locator = queries.file?.reader.locator;
    for await (const piece of await this.start(operators, demand)) {
      if (piece.kind === 'warning') console.warn(piece.message, piece.topic);
      else if (piece.kind !== 'done') yield piece;
      else {
        this.rows += piece.rows;
        if (piece.located) locator?.merge(piece.located);
        if (piece.reprojected) operators.results?.reprojection.way?.merge(piece.reprojected);
      }
    }
    // The file may have ended before its rows were placed.
    if (this.held) await locator?.finish();
    this.columnsFor(demand);
    const { count = 0, noun, places } = locator?.skips ?? {};
    if (count > 0 && count === this.rows)
      throw new FormatError(
        `${queries.name}: no row has usable coordinates, so there is no query (the first is ${noun} ${places?.[0]})`,
      );
    console.note(locator?.skips.report);
  }

  private columnsFor(demand: Demand): number[] {
    const { input, schema } = this.queries;
    return [...new Set([...(input?.filteredColumns(schema) ?? []), ...demand.columns()])].sort(
      (a, b) => a - b,
    );
  }

  private knowsColumns(demand: Demand): boolean {
    try {
      return Boolean(this.columnsFor(demand));
    } catch {
      return false;
    }
  }

  private async request(columns?: number[]): Promise<Request> {
    const { window } = this.job.filters;
    return { columns, box: window && (await coveringBox(window)) };
  }

  private async *batches(request: Request): AsyncGenerator<Batch, void> {
    yield* this.queries.batches(request);
  }

  private async start(operators: Operators, demand: Demand): Promise<AsyncIterable<Piece>> {
    const { file } = this.queries;
    const { openEnded } = this.job.queries;
    let patience = AWAITED_BATCHES;
    if (
      openEnded &&
      !this.knowsColumns(demand) &&
      !(await this.peek(() => this.knowsColumns(demand) || --patience === 0))
    )
      this.columnsFor(demand);
    const request = await this.request(openEnded ? undefined : this.columnsFor(demand));
    if (this.isLarge) (await import('../pipeline/collector.js')).tuneCollector();
    const workers =
      file && demand.inWorkers && !this.held
        ? workersFor(file.reader, operators.job, this.data)
        : 0;
    if (!file || workers === 0)
      return this.inThisThread(operators, this.held ?? this.batches(request));
    return piecesInThreads(operators, file.reader, {
      settings: file.settings,
      request,
      format: demand.format,
      workers,
    });
  }

  private async *inThisThread(
    operators: Operators,
    batches: AsyncIterable<Batch>,
  ): AsyncGenerator<Piece, void> {
    for await (const batch of batches) {
      yield* operators.piecesOf(batch, this.queries.locator);
      yield { kind: 'done', rows: batch.length };
    }
  }
}
