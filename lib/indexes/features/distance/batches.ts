import {
  allocate,
  type ArrayType,
  checkArray,
  type Coordinates,
  type KernelArray,
} from '../../../core/base/arrays.js';
import { checkFlag, checkOptions } from '../../../core/base/checks.js';
import { NO_ID } from '../../../core/base/limits.js';
import { checkResultCount, leading } from '../../../core/buffers/lists.js';
import { type Batch, type BatchPlan, rowsOf, type Slice } from '../../../core/scheduling/batch.js';
import { after, type MaybePromise } from '../../../core/scheduling/jobs.js';
import { readMask } from '../../../search/neighbors/coordinate-index.js';
import { reachOf } from '../../../search/neighbors/queries.js';
import { layoutOf, VERTEX_COUNT } from '../layout.js';
import type { FeatureBatchOptions } from '../types.js';
import { type Queries, refuseOutline } from './input.js';
import type { AllocateColumns, Columns } from './kernel.js';
import type { Surface } from './surface.js';

type Name = Exclude<keyof Columns, 'offsets'>;
type Arrays = Partial<Record<keyof Columns, KernelArray>>;

/** The type of each column, and how many numbers a hit has in it. */
const COLUMNS: Record<Name, [type: ArrayType<KernelArray>, width: number]> = {
  ids: [Uint32Array, 1],
  distances: [Float64Array, 1],
  points: [Float64Array, 2],
  along: [Float64Array, 1],
  parts: [Uint32Array, 1],
  segments: [Int32Array, 1],
  queryPoints: [Float64Array, 2],
  queryAlong: [Float64Array, 1],
};

/** About how many positions, or vertices of shapes, are answered in 100 µs. */
const GRAIN = 200;

type Search = (slice: Slice, allocate: AllocateColumns) => MaybePromise<Columns>;

/** A batch of searches by distance. Its `Result` is the columns that the queries and the options ask for. */
export class DistanceBatch {
  private readonly reach: number;
  private readonly outline: boolean;
  private readonly mask: Uint8Array | undefined;
  private readonly names: Name[] = ['ids', 'distances', 'points', 'along'];
  private readonly out: Arrays | undefined;
  private readonly memo: Float64Array;

  /** Checks the options, for an index of that size and revision. */
  constructor(
    private readonly batch: Batch,
    private readonly surface: Surface,
    private readonly queries: Queries,
    radius: number,
    options: FeatureBatchOptions<unknown> | undefined,
    size: number,
    private readonly revision: number,
  ) {
    this.mask = readMask(batch, options?.mask, size);
    this.reach = surface.toKernel(reachOf(radius, options));
    this.outline = checkFlag(options?.outline, 'outline', false);
    if (queries.positions === undefined) refuseOutline(this.outline);
    if (checkFlag(options?.locate, 'locate', false)) this.names.push('parts', 'segments');
    if (queries.areShapes) this.names.push('queryPoints', 'queryAlong');
    this.out = options?.out;
    this.memo = surface.memoForBatch(batch.bytes);
  }

  /** The `k` nearest to each query. */
  nearest<Result>(k: number): BatchPlan<Result> {
    const { batch, out, queries } = this;
    checkOptions(out, this.names);
    const rows = this.columns((name, type, width) =>
      batch.output(type, queries.count * k * width, out?.[name], `out.${name}`),
    );
    const search = this.searchFor(k);
    return {
      count: queries.count,
      grain: this.grain(1 + k / 2),
      uneven: this.mask !== undefined || queries.positions === undefined,
      run: (slice) => {
        const own = this.columns((name, _, width) => rowsOf(rows[name]!, k * width, slice));
        return after(
          search(slice, () => own),
          () => this.complete(own, slice, k),
        );
      },
      finish: () => this.columns((name) => batch.result(rows[name]!)) as Result,
    };
  }

  /** All that are within the limits. */
  within<Result>(): BatchPlan<Result> {
    return this.lists(this.searchFor(NO_ID));
  }

  /** The queries must be positions. */
  snaps<Result>(): BatchPlan<Result> {
    const { batch, surface, queries, reach, mask, memo } = this;
    return this.lists((slice, allocateColumns) =>
      surface.kernel.snapBatch(
        batch.bytes,
        rowsOf(queries.positions as Coordinates, 2, slice),
        surface.isEllipsoid,
        reach,
        mask,
        memo,
        slice.threads,
        allocateColumns,
        slice.async,
      ),
    );
  }

  private columns(
    make: (name: Name, type: ArrayType<KernelArray>, width: number) => KernelArray,
  ): Columns {
    const columns: Arrays = {};
    for (const name of this.names) columns[name] = make(name, COLUMNS[name][0], COLUMNS[name][1]);
    return columns as Columns;
  }

  /** `cost` is that of a query, in searches for the nearest feature. */
  private grain(cost: number): number {
    const { queries } = this;
    if (queries.positions !== undefined) return Math.ceil(GRAIN / cost);
    const vertices = layoutOf(queries.block.bytes).fields[VERTEX_COUNT];
    return Math.ceil(GRAIN / cost / (1 + vertices / (queries.count + 1)));
  }

  private searchFor(k: number): Search {
    const { batch, queries, reach, outline, mask, memo, revision } = this;
    const { kernel, isEllipsoid } = this.surface;
    return (slice, allocateColumns) =>
      queries.positions === undefined
        ? kernel.nearestToShapes(
            batch.bytes,
            queries.block.bytes,
            queries.block.firstParts.subarray(slice.begin, slice.end),
            isEllipsoid,
            k,
            reach,
            mask,
            memo,
            revision,
            slice.threads,
            allocateColumns,
            slice.async,
          )
        : kernel.nearestBatch(
            batch.bytes,
            rowsOf(queries.positions, 2, slice),
            isEllipsoid,
            k,
            reach,
            outline,
            mask,
            memo,
            revision,
            slice.threads,
            allocateColumns,
            slice.async,
          );
  }

  /** An array of `out` that is too short is replaced. */
  private lists<Result>(search: Search): BatchPlan<Result> {
    const { batch, out, queries } = this;
    checkOptions(out, ['offsets', ...this.names]);
    for (const name of ['offsets', ...this.names] as const) {
      const type = name === 'offsets' ? Uint32Array : COLUMNS[name][0];
      if (out?.[name] !== undefined) checkArray(out[name], `out.${name}`, type);
    }
    const listsOf = (count: number, total: number, given: Arrays = {}): Columns => {
      const array = (
        name: keyof Columns,
        type: ArrayType<KernelArray>,
        length: number,
      ): KernelArray => {
        const own = given[name];
        return own !== undefined && own.length >= length && own.buffer !== queries.positions?.buffer
          ? leading(own, length)
          : allocate(type, length);
      };
      checkResultCount(2 * total);
      return {
        offsets: array('offsets', Uint32Array, count + 1) as Uint32Array,
        ...this.columns((name, type, width) => array(name, type, total * width)),
      };
    };
    const given = { ...out };
    const parts: Columns[] = [];
    let total = 0;
    return {
      count: queries.count,
      grain: this.grain(4),
      uneven: true,
      run: (slice) =>
        after(
          search(slice, (hits) => listsOf(slice.end - slice.begin, hits, batch.async ? {} : given)),
          (part) => {
            checkResultCount(2 * (total += part.ids.length));
            this.complete(part, slice, 0);
            parts.push(part);
          },
        ),
      finish: () =>
        (batch.async
          ? this.concatenate(parts, listsOf(queries.count, total, given))
          : parts[0]) as Result,
    };
  }

  private concatenate(parts: readonly Columns[], whole: Columns): Columns {
    const offsets = whole.offsets as Uint32Array;
    let row = (offsets[0] = 0);
    for (const part of parts) {
      const filled = offsets[row];
      for (const end of (part.offsets as Uint32Array).subarray(1)) offsets[++row] = filled + end;
      for (const name of this.names) whole[name]?.set(part[name]!, filled * COLUMNS[name][1]);
    }
    return whole;
  }

  /** Converts a slice's distances, and gives points that were asked as shapes their own places. */
  private complete(columns: Columns, { begin, end }: Slice, k: number): void {
    const { offsets, ids, distances, queryPoints, queryAlong } = columns;
    const { positions } = this.queries;
    this.surface.allFromKernel(distances);
    if (positions === undefined || queryPoints === undefined || queryAlong === undefined) return;
    for (let row = begin, at = 0; row < end; row++) {
      const stop = offsets === undefined ? at + k : offsets[row - begin + 1];
      for (; at < stop; at++) {
        if (ids[at] === NO_ID) continue;
        queryPoints[2 * at] = positions[2 * row];
        queryPoints[2 * at + 1] = positions[2 * row + 1];
        queryAlong[at] = 0;
      }
    }
  }
}
