// The operators of a job, put together in one thread: filter, search, and then select or tally.
import type { Findings as CrsFindings } from '../io/crs/index.js';
import type { Split } from '../io/format.js';
import type { LocatorFindings } from '../io/locator.js';
import type { Decoder } from '../io/table-reader.js';
import { openEncoder } from '../io/table-writer.js';
import type { Batch } from '../table/index.js';
import type { Tally } from './aggregate.js';
import type { Dataset } from './dataset.js';
import type { Job } from './job.js';
import { type Found, type Locate, Matcher } from './matcher.js';
import { ResultRows, tallyOf } from './results.js';
import { findingsOf } from './search/index.js';
import { type IndexBytes, Indexes } from './search/indexes.js';

/** What the operators make of a batch. The kinds that a worker makes survive `postMessage`. */
export type Piece =
  | { kind: 'rows'; batch: Batch }
  | { kind: 'encoded'; encoded: unknown }
  | { kind: 'tally'; tally: Tally }
  | { kind: 'matched'; found: Found }
  | { kind: 'warning'; message: string; topic?: string }
  /** Ends a batch of this many rows. */
  | { kind: 'done'; rows: number; located?: LocatorFindings; reprojected?: CrsFindings };

export class Operators {
  private encode?: (batch: Batch) => unknown;

  private constructor(
    readonly job: Job,
    readonly indexes: Indexes,
    /** Present if the output is a row for each match. */
    readonly results: ResultRows | undefined,
    private readonly matcher: Matcher,
    private readonly warnings: Piece[],
  ) {}

  static async open(job: Job, data: Dataset, shared?: IndexBytes): Promise<Operators> {
    const warnings: Piece[] = [];
    const warn = (message: string, topic?: string): void =>
      void warnings.push({ kind: 'warning', message, topic });
    const indexes = await Indexes.of(data, { ...job.settings }, warn, shared);
    const results =
      job.output.kind === 'rows' ? await ResultRows.open(job, job.output, data) : undefined;
    return new Operators(job, indexes, results, await Matcher.open(job, indexes), warnings);
  }

  *piecesOf(batch: Batch, locator: Locate): Generator<Piece, void> {
    const { output, question } = this.job;
    for (const found of this.matcher.match(batch, locator)) {
      yield* this.warnings.splice(0);
      if (output.kind === 'matched') yield { kind: 'matched', found };
      else if (output.kind === 'tally')
        yield {
          kind: 'tally',
          tally: tallyOf(found, output, findingsOf(question, this.indexes.data)),
        };
      else for (const rows of this.results!.batches(found)) yield { kind: 'rows', batch: rows };
    }
  }

  /** Decodes a split, and encodes its rows in the format of that name. */
  async *piecesOfSplit(
    split: Split,
    decoder: Decoder,
    format: string | undefined,
  ): AsyncGenerator<Piece, void> {
    const { results } = this;
    const batch = await decoder.decode(split);
    if (results && format) this.encode ??= await openEncoder(format, results.layer(batch.schema));
    for (const piece of batch.length > 0 ? this.piecesOf(batch, decoder.locator) : [])
      yield piece.kind === 'rows' && this.encode
        ? { kind: 'encoded', encoded: this.encode(piece.batch) }
        : piece;
    const located = decoder.locator.takeFindings();
    yield {
      kind: 'done',
      rows: batch.length,
      located,
      reprojected: results?.reprojection.way?.findings,
    };
  }
}
