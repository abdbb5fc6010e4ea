import {
  allocate,
  type ArrayType,
  checkArray,
  type Coordinates,
  type KernelArray,
} from '../../core/base/arrays.js';
import { checkFlag, checkOptions } from '../../core/base/checks.js';
import { outOfRange } from '../../core/base/errors.js';
import { NO_ID } from '../../core/base/limits.js';
import { checkResultCount, leading, listAllocator, type Lists } from '../../core/buffers/lists.js';
import { type Batch, type BatchPlan, rowsOf, type Slice } from '../../core/scheduling/batch.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import { reachOf } from '../../search/neighbors/queries.js';
import type { FeatureKernel } from './kernel.js';
import { ID } from './layout.js';
import type { Surface } from './surface.js';
import type { FeatureBatchOptions, FeatureLists, FeatureRows } from './types.js';

const ROW_ARRAYS = ['ids', 'distances', 'points', 'along'];

/** About how many queries take 100 µs. */
const GRAIN = 200;

interface Limits {
  readonly maxDistance: number;
  readonly outline: boolean;
  readonly mask: Uint8Array | undefined;
}

/** Checks the options of a batch by distance, on an index of that size. */
export function readLimits(
  batch: Batch,
  radius: number,
  options: FeatureBatchOptions<unknown> | undefined,
  size: number,
): Limits {
  const given = options?.mask;
  const mask = given === undefined ? given : batch.input(checkArray(given, 'mask', Uint8Array));
  if (mask !== undefined && mask.length < size)
    throw outOfRange('mask.length', `at least ${size}, one flag for each id`, mask.length);
  return {
    maxDistance: reachOf(radius, options),
    outline: checkFlag(options?.outline, 'outline', false),
    mask,
  };
}

/** A batch of searches by distance, whose arguments have been checked. */
export class NearBatch {
  private readonly count: number;

  constructor(
    private readonly batch: Batch,
    private readonly kernel: FeatureKernel,
    private readonly surface: Surface,
    private readonly positions: Coordinates,
    private readonly limits: Limits,
  ) {
    this.count = positions.length / 2;
  }

  /** The `k` nearest to each position. */
  rows(k: number, out: Partial<FeatureRows> | undefined): BatchPlan<FeatureRows> {
    const { batch, count } = this;
    checkOptions(out, ROW_ARRAYS);
    const rows = {
      ids: batch.output(Uint32Array, count * k, out?.ids, 'out.ids'),
      distances: batch.output(Float64Array, count * k, out?.distances, 'out.distances'),
      points: batch.output(Float64Array, 2 * count * k, out?.points, 'out.points'),
      along: batch.output(Float64Array, count * k, out?.along, 'out.along'),
    };
    return {
      count,
      grain: Math.ceil(GRAIN / (1 + k / 2)),
      uneven: this.limits.mask !== undefined,
      run: (slice) =>
        after(this.search(slice, k), (hits) => {
          rowsOf(rows.ids, k, slice).fill(NO_ID);
          rowsOf(rows.distances, k, slice).fill(Infinity);
          rowsOf(rows.points, 2 * k, slice).fill(NaN);
          rowsOf(rows.along, k, slice).fill(NaN);
          for (let row = slice.begin; row < slice.end; row++)
            this.describe(hits, row - slice.begin, row, rows, row * k);
        }),
      finish: () => ({
        ids: batch.result(rows.ids),
        distances: batch.result(rows.distances),
        points: batch.result(rows.points),
        along: batch.result(rows.along),
      }),
    };
  }

  /** All that are within the limits. An array of `out` that is too short is replaced. */
  lists(out: Partial<FeatureLists> | undefined): BatchPlan<FeatureLists> {
    const { count } = this;
    checkOptions(out, ['offsets', ...ROW_ARRAYS]);
    const source = <T extends KernelArray>(name: keyof FeatureLists, type: ArrayType<T>) => {
      const given =
        out?.[name] === undefined ? undefined : checkArray(out[name], `out.${name}`, type);
      const isFree = given?.buffer !== this.positions.buffer;
      return (length: number): T =>
        given && isFree && given.length >= length ? leading(given, length) : allocate(type, length);
    };
    const [offsets, ids] = [source('offsets', Uint32Array), source('ids', Uint32Array)];
    const [distances, points, along] = (['distances', 'points', 'along'] as const).map((name) =>
      source(name, Float64Array),
    );
    const found: Lists[] = [];
    let total = 0;
    return {
      count,
      grain: GRAIN / 4,
      uneven: true,
      run: (slice) =>
        after(this.search(slice, NO_ID), (hits) => {
          checkResultCount(2 * (total += hits.ids.length / 2));
          found.push(hits);
        }),
      finish: () => {
        const lists = {
          offsets: offsets(count + 1),
          ids: ids(total),
          distances: distances(total),
          points: points(2 * total),
          along: along(total),
        };
        let row = (lists.offsets[0] = 0);
        for (const hits of found) {
          for (let list = 0; list + 1 < hits.offsets.length; list++, row++)
            lists.offsets[row + 1] = this.describe(hits, list, row, lists, lists.offsets[row]);
        }
        return lists;
      },
    };
  }

  private search(slice: Slice, k: number): MaybePromise<Lists> {
    const { maxDistance, outline, mask } = this.limits;
    return this.kernel.nearestBatch(
      this.batch.bytes,
      rowsOf(this.positions, 2, slice),
      k,
      this.surface.toKernel(maxDistance),
      outline,
      mask,
      slice.threads,
      listAllocator(slice.end - slice.begin, true),
      slice.async,
    );
  }

  /** Writes one list of a kernel's hits, for query `row`, from `at` on. Gives where it ended. */
  private describe(hits: Lists, list: number, row: number, to: FeatureRows, at: number): number {
    const { surface, positions } = this;
    const { offsets, ids } = hits;
    const distances = hits.distances as Float64Array;
    const locator = surface.locatorOf(this.batch.bytes);
    const { place, layout } = locator;
    for (let hit = offsets[list]; hit < offsets[list + 1]; hit += 2, at++) {
      const touches = distances[hit] === 0;
      locator.locate(
        ids[hit],
        ids[hit + 1],
        distances[hit + 1],
        touches,
        positions[2 * row],
        positions[2 * row + 1],
      );
      to.ids[at] = layout.word(ids[hit], ID);
      to.distances[at] = surface.fromKernel(distances[hit]);
      to.points[2 * at] = place[0];
      to.points[2 * at + 1] = place[1];
      to.along[at] = place[2];
    }
    return at;
  }
}
