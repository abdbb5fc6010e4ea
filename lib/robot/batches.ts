import type { Backend } from '../core/backend/backend.js';
import type { Coordinates, Floats } from '../core/base/arrays.js';
import { rangeError, typeError } from '../core/base/errors.js';
import { floatsFor } from '../core/bytes/sections.js';
import { badCoordinate, type Flat, flatten, type Rows } from '../core/input/rows.js';
import { type Batch, type BatchOptions, type BatchPlan, rowsOf } from '../core/scheduling/batch.js';
import { after } from '../core/scheduling/jobs.js';
import { checkPositive } from '../geometry/checks.js';
import { robotFallback } from './fallback/kernels.js';
import { MAX_SAMPLES, type RobotKernel, TOO_LONG } from './kernel.js';
import { worldFrom } from './obstacles.js';
import { checkPadding, rulesOf } from './rules.js';
import { readTable, type RobotTable } from './layout.js';
import { MAX_MAGNITUDE } from './tree.js';
import type { CollisionOptions, MotionOptions, TouchOptions } from './types.js';

/** About how many spheres are placed and checked in 100 µs, and how many times a motion needs each. */
const GRAIN = 40_000;
const SAMPLES_PER_MOTION = 32;
/** About how many times as long a check takes if shapes decide, natively and in TypeScript. */
const COST_OF_SHAPES = { native: 4, js: 32 };
/** About how many points are tested against a robot in 100 µs. */
const POINT_GRAIN = 1000;

/** Both as kernels take them. */
export function checkMotion(
  options: MotionOptions | undefined,
  defaultMargin: number,
): { step: number; margin: number } {
  const step = options?.step;
  const margin = options?.margin;
  if (step === undefined)
    return {
      step: 0,
      margin: margin === undefined ? defaultMargin : checkPositive(margin, 'margin'),
    };
  if (margin !== undefined)
    throw typeError('ERR_UNKNOWN_OPTION', 'a motion takes a step or a margin, but not both');
  return { step: checkPositive(step, 'step'), margin: 0 };
}

export function tooLong(name: string, step: number): RangeError {
  return rangeError(
    'ERR_TOO_LARGE',
    `${name} would take more than ${MAX_SAMPLES} samples; give a greater ${step > 0 ? 'step' : 'margin'}`,
  );
}

/** The plans of a robot's batches. */
export class RobotBatches {
  private readonly kernel: RobotKernel;
  private readonly robot: RobotTable;
  private readonly grain: number;

  constructor(
    private readonly table: Uint8Array,
    private readonly backend: Backend,
    private readonly defaultMargin: number,
    private readonly linksByName: ReadonlyMap<string, readonly number[]>,
  ) {
    this.kernel = backend.kernel(robotFallback);
    this.robot = readTable(table);
    // The first slice of an async batch has this length, and must not hold up the event loop.
    const isJs = backend.info.name === 'js';
    const cost = this.robot.shapes.length > 0 ? COST_OF_SHAPES[isJs ? 'js' : 'native'] : 1;
    this.grain = Math.ceil(GRAIN / (this.robot.radii.length + 8) / (isJs ? 8 : 1) / cost);
  }

  centers(batch: Batch, configurations: Rows, out: unknown): BatchPlan<Floats> {
    const { values, count } = this.read(batch, configurations, 'configurations');
    return this.centersOf(batch, values, count, out);
  }

  centersOf(batch: Batch, values: Coordinates, count: number, out: unknown): BatchPlan<Floats> {
    const { columns, single, radii } = this.robot;
    const width = 3 * radii.length;
    const type = floatsFor(single ? 'float32' : 'float64');
    const centers = batch.output(type, count * width, out, 'out');
    return {
      count,
      grain: this.grain,
      run: (slice) => {
        const rows = rowsOf(centers, width, slice);
        return this.kernel.centersBatch(
          this.table,
          rowsOf(values, columns, slice),
          slice.end - slice.begin,
          single ? (rows as Float32Array) : undefined,
          single ? undefined : (rows as Float64Array),
          slice.threads,
          slice.async,
        );
      },
      finish: () => batch.result(centers),
    };
  }

  collides(
    batch: Batch,
    configurations: Rows,
    world: unknown,
    options: (CollisionOptions & BatchOptions<Uint8Array>) | undefined,
  ): BatchPlan<Uint8Array> {
    const { values, count, width } = this.read(batch, configurations, 'configurations');
    const packed = worldFrom(world, batch.async);
    const rules = rulesOf(options, this.linksByName, packed);
    const flags = batch.output(Uint8Array, count, options?.out, 'out');
    return {
      count,
      grain: this.grain,
      run: (slice) =>
        this.kernel.collidesBatch(
          this.table,
          packed.scene,
          packed.blocks,
          rules,
          rowsOf(values, width, slice),
          rowsOf(flags, 1, slice),
          slice.threads,
          slice.async,
        ),
      finish: () => batch.result(flags),
    };
  }

  motions(
    batch: Batch,
    from: Rows,
    to: Rows,
    world: unknown,
    options: (MotionOptions & BatchOptions<Uint8Array>) | undefined,
  ): BatchPlan<Uint8Array> {
    const { step, margin } = checkMotion(options, this.defaultMargin);
    const { values: starts, count, width } = this.read(batch, from, 'from');
    const ends = this.read(batch, to, 'to');
    if (ends.count !== count)
      throw rangeError('ERR_DIMENSION_MISMATCH', `from has ${count} rows, and to ${ends.count}`);
    const packed = worldFrom(world, batch.async);
    const rules = rulesOf(options, this.linksByName, packed);
    const flags = batch.output(Uint8Array, count, options?.out, 'out');
    return {
      count,
      grain: Math.ceil(this.grain / SAMPLES_PER_MOTION),
      run: (slice) => {
        const answers = rowsOf(flags, 1, slice);
        const job = this.kernel.motionCollidesBatch(
          this.table,
          packed.scene,
          packed.blocks,
          rules,
          rowsOf(starts, width, slice),
          rowsOf(ends.values, width, slice),
          step,
          margin,
          answers,
          slice.threads,
          slice.async,
        );
        return after(job, () => {
          const row = answers.indexOf(TOO_LONG);
          if (row >= 0) throw tooLong(`motion ${slice.begin + row}`, step);
        });
      },
      finish: () => batch.result(flags),
    };
  }

  points(
    batch: Batch,
    shapes: Uint8Array,
    q: Float64Array,
    points: Rows,
    options: TouchOptions | undefined,
  ): BatchPlan<Uint8Array> {
    const padding = checkPadding(options?.padding);
    const { values, count } = this.read(batch, points, 'points', 3);
    const flags = batch.output(Uint8Array, count, options?.out, 'out');
    return {
      count,
      grain: POINT_GRAIN,
      run: (slice) =>
        this.kernel.touchesPoints(
          shapes,
          q,
          rowsOf(values, 3, slice),
          padding,
          rowsOf(flags, 1, slice),
          slice.threads,
          slice.async,
        ),
      finish: () => batch.result(flags),
    };
  }

  private read(batch: Batch, rows: Rows, name: string, columns = this.robot.columns): Flat {
    const { values: given, count, width } = flatten(rows, name, columns);
    const values = batch.input(given);
    const at = this.backend.arrays.findBeyond(values, MAX_MAGNITUDE);
    if (at < values.length)
      throw badCoordinate(`${name} row ${Math.floor(at / width)}`, values[at], MAX_MAGNITUDE);
    return { values, count, width };
  }
}
