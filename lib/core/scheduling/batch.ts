import { batchSize } from '../backend/batch-size.js';
import { nextTurn } from '../backend/host.js';
import { allocate, type ArrayType, checkArray, copyOf, type KernelArray } from '../base/arrays.js';
import { checkOptions } from '../base/checks.js';
import { outOfRange } from '../base/errors.js';
import {
  type AllocateLists,
  checkResultCount,
  concatenate,
  leading,
  listAllocator,
  type Lists,
  partAllocator,
} from '../buffers/lists.js';
import type { Block } from '../bytes/block.js';
import {
  after,
  checkSignal,
  checkThreads,
  inTurn,
  type MaybePromise,
  threadsFor,
  TURN_MILLISECONDS,
} from './jobs.js';

/** Options of every batch. */
export interface BatchOptions<Out> {
  /** Default: all cores, once the batch is large enough to gain from them. */
  threads?: number;
  /** Arrays to write the results into. Where one is longer than needed, the result is a view of its start. */
  out?: Out;
}

/** What every async method takes beyond its synchronous form. */
export interface AsyncOptions {
  /** Rejects the promise with the signal's reason, and drops the remaining work. */
  signal?: AbortSignal;
}

/** The queries from `begin` to `end`, and how a kernel should run them. */
export interface Slice {
  readonly begin: number;
  readonly end: number;
  readonly threads: number;
  readonly async: boolean;
}

/** A batch whose input has been checked. One plan serves the synchronous and the async method. */
export interface BatchPlan<Result> {
  readonly count: number;
  /** How many queries repay waking a thread: about 100 µs of work. */
  readonly grain: number;
  /** Whether one query may take far longer than the grain suggests, as one with many results does. */
  readonly uneven?: boolean;
  run(slice: Slice): MaybePromise<void>;
  finish(): Result;
}

/** The rows of a slice, in an array of `width` items a row. */
export function rowsOf<T extends KernelArray>(array: T, width: number, { begin, end }: Slice): T {
  return (end - begin) * width === array.length
    ? array
    : (array.subarray(begin * width, end * width) as T);
}

/**
 * Hands a plan its memory, and runs it. Background threads get only memory that the caller cannot
 * reach, since nothing stops JavaScript from detaching or shrinking a buffer under them.
 */
export class Batch {
  private readonly inputs: ArrayBufferLike[] = [];
  /** For each array that stands in for one of the caller's, that one. */
  private destinations: Map<KernelArray, KernelArray> | undefined = undefined;

  private releases: (() => void)[] | undefined = undefined;
  /** The index, as it stays for the whole batch. */
  readonly bytes: Uint8Array;

  constructor(
    index: Block | Uint8Array,
    readonly async: boolean,
  ) {
    this.bytes = 'header' in index ? this.hold(index) : index;
  }

  /** The bytes of a block, which no change reaches before `release`. */
  hold(block: Block): Uint8Array {
    if (!this.async) return block.bytes;
    const snapshot = block.snapshots?.take();
    const { bytes } = snapshot ?? block;
    if (snapshot === undefined) block.readers++;
    (this.releases ??= []).push(() =>
      snapshot === undefined ? block.readers-- : snapshot.owner.release(snapshot),
    );
    return bytes;
  }

  release(): void {
    for (const release of this.releases?.splice(0) ?? []) release();
  }

  input<T extends KernelArray>(array: T): T {
    if (this.async) return copyOf(array);
    this.inputs.push(array.buffer);
    return array;
  }

  /** An array for a kernel to fill. Pass it through `result` at the end. */
  output<T extends KernelArray>(
    type: ArrayType<T>,
    length: number,
    given: unknown,
    name: string,
  ): T {
    checkResultCount(length);
    if (given === undefined) return allocate(type, length);
    const out = checkArray(given, name, type);
    if (out.length < length) throw outOfRange(`${name}.length`, `at least ${length}`, out.length);
    if (!this.async && !this.inputs.includes(out.buffer)) return leading(out, length);
    const own = allocate(type, length);
    (this.destinations ??= new Map()).set(own, out);
    return own;
  }

  result<T extends KernelArray>(filled: T): T {
    const out = this.destinations?.get(filled) as T | undefined;
    if (out === undefined) return filled;
    if (out.length < filled.length)
      throw outOfRange('the length of out', `at least ${filled.length}`, out.length);
    out.set(filled);
    return leading(out, filled.length);
  }

  /** The plan of a batch that gives each query a list. */
  lists(
    shape: { count: number; grain: number; withDistances: boolean; out?: Partial<Lists> },
    search: (slice: Slice, allocate: AllocateLists) => MaybePromise<Lists>,
  ): BatchPlan<Lists> {
    const { count, grain, withDistances } = shape;
    const whole = listAllocator(count, withDistances, shape.out);
    const parts: Lists[] = [];
    let total = 0;
    return {
      count,
      grain,
      uneven: true,
      run: (slice) =>
        after(
          search(slice, this.async ? partAllocator(slice.end - slice.begin, withDistances) : whole),
          (part) => {
            checkResultCount((total += part.ids.length));
            parts.push(part);
          },
        ),
      finish: () => (this.async ? concatenate(parts, whole) : parts[0]),
    };
  }
}

export function runPlan<Result>(
  plan: BatchPlan<Result>,
  options: BatchOptions<unknown> = {},
): Result {
  const threads = threadsFor(checkThreads(options.threads), plan.count, plan.grain);
  void plan.run({ begin: 0, end: plan.count, threads, async: false });
  return plan.finish();
}

/** Long enough for a native kernel to gain from sorting its queries, short enough to abort. */
const BACKGROUND_MILLISECONDS = 40;

/** Work below this share of a grain is over sooner than it could reach another thread. */
const TINY = 1 / 4;

/** The milliseconds for which tiny batches have held the event loop, since one last let it turn. */
let held = 0;

function mayRunAtOnce({ count, grain, uneven }: BatchPlan<unknown>): boolean {
  return count > 0 && count <= TINY * grain && !uneven && held < TURN_MILLISECONDS / 4;
}

function runAtOnce<Result>(plan: BatchPlan<Result>): Result {
  const started = performance.now();
  void plan.run({ begin: 0, end: plan.count, threads: 1, async: false });
  held += performance.now() - started;
  return plan.finish();
}

/**
 * Runs in slices sized by the clock, so that batches take turns and a signal is heard promptly.
 * A tiny batch runs on this thread, unless such batches have kept the event loop waiting.
 */
export async function runPlanAsync<Result>(
  plan: BatchPlan<Result>,
  options: BatchOptions<unknown> & AsyncOptions = {},
): Promise<Result> {
  const requested = checkThreads(options.threads);
  const signal = checkSignal(options.signal);
  if (mayRunAtOnce(plan)) {
    // The caller may abort as soon as the call returns.
    if (signal !== undefined) await Promise.resolve();
    signal?.throwIfAborted();
    return runAtOnce(plan);
  }
  for (let begin = 0, length = plan.grain; begin < plan.count;) {
    signal?.throwIfAborted();
    const end = Math.min(plan.count, begin + batchSize(length));
    const headroom = await inTurn(
      threadsFor(requested, end - begin, plan.grain),
      async (threads) => {
        signal?.throwIfAborted();
        const started = performance.now();
        const background = plan.run({ begin, end, threads, async: true });
        await background;
        const elapsed = performance.now() - started;
        if (background === undefined) await nextTurn();
        return (background === undefined ? TURN_MILLISECONDS : BACKGROUND_MILLISECONDS) / elapsed;
      },
    );
    // A busy event loop makes native slices look slow, so they never drop below a small floor.
    length = Math.ceil(Math.max(plan.grain / 8, length * Math.min(8, headroom)));
    begin = end;
    held = 0;
  }
  signal?.throwIfAborted();
  return plan.finish();
}

const NO_INDEX = new Uint8Array(0);

/** Checks the options of a batch that belongs to no stored index, and runs it. */
export function runBatch<Result>(
  options: BatchOptions<unknown> | undefined,
  known: readonly string[],
  plan: (batch: Batch) => BatchPlan<Result>,
): Result {
  checkOptions(options, known);
  return runPlan(plan(new Batch(NO_INDEX, false)), options);
}

/** `runBatch`, leaving the event loop free. */
export async function runBatchAsync<Result>(
  options: (BatchOptions<unknown> & AsyncOptions) | undefined,
  known: readonly string[],
  plan: (batch: Batch) => BatchPlan<Result>,
): Promise<Result> {
  checkOptions(options, [...known, 'signal']);
  return runPlanAsync(plan(new Batch(NO_INDEX, true)), options);
}
