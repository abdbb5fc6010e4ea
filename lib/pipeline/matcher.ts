// The middle of the pipeline: it filters a batch of queries, and finds their matches.
import { batchSize } from '../core/backend/batch-size.js';
import type { GeometryArray } from '../geometry/array/index.js';
import type { Locator } from '../io/locator.js';
import type { Batch } from '../table/index.js';
import { Extent, fitsGlobe } from './extent.js';
import { type Filter, filterOf } from './filter.js';
import type { Job } from './job.js';
import { geometryOf } from './load.js';
import {
  areShapes,
  isPointAt,
  lookUp,
  passing,
  pickAxes,
  type Places,
  positionsOf,
  sequence,
  slicePlaces,
  takePlaces,
} from './places.js';
import { answerTo, type Question } from './search/index.js';
import { type Indexes, withHeightsScaled } from './search/indexes.js';
import {
  type Answer,
  concatMatches,
  filterMatches,
  inTwoWays,
  type Matches,
  type Queries,
  takeQueries,
} from './search/matches.js';

/** The part of a `Locator` that brings queries into the system of the search. */
export type Locate = Pick<Locator, 'points' | 'shapes' | 'dimensions'>;

/** Some consecutive queries of a batch, and what they found. */
export interface Found {
  batch: Batch;
  /** The row of each query in the batch. */
  rows: Uint32Array;
  placed: Places;
  matches: Matches;
}

/** About how many matches are held at once, so that memory stays level whatever the radius. */
const MATCHES_AT_ONCE = 2 ** 16;
/** How many times as many queries a step may take as the one before. */
const GROWTH = 32;

/** How many queries a step may take where they can have any number of matches. Dense ones may follow sparse ones. */
function mostQueries(question: Question): number {
  const isUnbounded = (question.kind === 'near' || question.kind === 'surface') && !question.k;
  return batchSize(isUnbounded ? 2 ** 13 : 2 ** 17);
}

export class Matcher {
  private constructor(
    private readonly job: Job,
    private readonly indexes: Indexes,
    private readonly filter: Filter,
    private readonly answer: Answer,
  ) {}

  static async open(job: Job, indexes: Indexes): Promise<Matcher> {
    const { question, excludesSelf } = job;
    // One of the neighbours may be the query itself.
    const asked =
      excludesSelf && question.kind === 'near' && question.k
        ? { ...question, k: question.k + 1 }
        : question;
    const answer = await answerTo(asked, indexes, job.queries.name);
    return new Matcher(job, indexes, await filterOf(job.filters), answer);
  }

  /** How a batch is cut depends on that batch alone, so every thread cuts it alike. */
  *match(batch: Batch, locator: Locate): Generator<Found, void> {
    const { rows, ...queries } = this.locate(batch, locator);
    if (batch.firstRow === 0) this.warnOfDegrees(queries.placed);
    const most = mostQueries(this.job.question);
    const budget = batchSize(MATCHES_AT_ONCE);
    let runs: Matches[] = [];
    for (let [begin, end, step, held] = [0, 0, 1, 0]; end < rows.length;) {
      const first = end;
      end = Math.min(first + step, rows.length);
      const matches = this.answerAll({
        placed: slicePlaces(queries.placed, first, end),
        written: queries.written && slicePlaces(queries.written, first, end),
      });
      runs.push(matches);
      held += matches.ids.length;
      step = Math.max(
        1,
        Math.min(most, GROWTH * step, Math.floor((budget * step) / matches.ids.length)),
      );
      if (held < budget / 2 && end < rows.length) continue;
      const found = {
        batch,
        rows: rows.subarray(begin, end),
        placed: slicePlaces(queries.placed, begin, end),
      };
      yield {
        ...found,
        matches: this.withoutSelf(concatMatches(runs), batch.firstRow, found.rows),
      };
      [begin, held, runs] = [end, 0, []];
    }
  }

  private warnOfDegrees(placed: Places): void {
    const { degreesWarning } = this.job.queries;
    if (!degreesWarning) return;
    const extent = areShapes(placed)
      ? new Extent(2).add(placed.data.xy)
      : new Extent(placed.width).add(placed.values);
    if (fitsGlobe(extent.bounds)) this.indexes.warn(degreesWarning);
  }

  private get takesShapes(): boolean {
    return this.job.question.kind === 'near' || this.job.question.kind === 'related';
  }

  /** The rows that are usable and pass the filters, and where they are. */
  private locate(batch: Batch, locator: Locate): Queries & { rows: Uint32Array } {
    const { ownDimensions, sharesPlane } = this.job.queries;
    const { geometry, length } = batch;
    let rows: Uint32Array;
    let placed: Places;
    if (geometry && this.takesShapes && !geometry.positions()) {
      const shapes = locator.shapes(batch);
      rows = passing(length, (row) => shapes.typeAt(row) !== 0);
      placed = rows.length < length ? shapes.take(rows) : shapes;
    } else {
      const { values, rows: usable } = locator.points(batch);
      const width = values.length / usable.length || locator.dimensions;
      const isFlattened = locator.dimensions > this.indexes.data.dimensions;
      const axes = [...sequence(width)].filter((axis) => axis !== 2 || !isFlattened);
      rows = usable;
      placed = { values: pickAxes({ values, width }, axes), width: axes.length };
    }
    const test = this.filter(batch, () => geometryOf(batch, ownDimensions));
    if (test) {
      const kept = passing(rows.length, (at) => test(rows[at]));
      [rows, placed] = [lookUp(rows, kept), takePlaces(placed, kept)];
    }
    if (!sharesPlane) return { rows, placed };
    const written = geometry ?? {
      values: batch.coordinates!,
      width: batch.coordinates!.length / length,
    };
    const isPositions = areShapes(written) && !areShapes(placed);
    return {
      rows,
      placed,
      written: isPositions ? positionsOf(written, rows, 2) : takePlaces(written, rows),
    };
  }

  /** A point is answered as a position even among shapes, so that its answer does not depend on its neighbours. */
  private answerAll(queries: Queries): Matches {
    const { placed, written } = queries;
    if (!areShapes(placed)) return this.answerPoints(queries);
    const { dimensions } = this.indexes.data;
    const isPoint = (query: number): boolean =>
      isPointAt(placed, query) &&
      (dimensions === 2 ||
        Number.isFinite(positionsOf(placed, Uint32Array.of(query), 3).values[2]));
    const asPositions = (rows: Uint32Array): Matches =>
      this.answerPoints({
        placed: positionsOf(placed, rows, dimensions),
        written: written && positionsOf(written as GeometryArray, rows, 2),
      });
    return inTwoWays(placed.length, isPoint, asPositions, (rows) =>
      this.answer(takeQueries(queries, rows)),
    );
  }

  private answerPoints({ placed, written }: Queries): Matches {
    const { heightScale } = this.job.queries;
    if (heightScale === 1 || areShapes(placed)) return this.answer({ placed, written });
    const { values, width } = placed;
    return this.answer({
      placed: { values: withHeightsScaled(values, width, heightScale), width },
    });
  }

  private withoutSelf(matches: Matches, firstRow: number, rows: Uint32Array): Matches {
    const { excludesSelf, question } = this.job;
    if (!excludesSelf) return matches;
    const { fileRows } = this.indexes.data;
    const most = question.kind === 'near' ? question.k : undefined;
    return filterMatches(
      matches,
      (query, row) => (fileRows?.[row] ?? row) !== firstRow + rows[query],
      most,
    );
  }
}
