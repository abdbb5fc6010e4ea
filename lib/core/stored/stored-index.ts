import {
  type Backend,
  type BackendInfo,
  type BackendName,
  selectBackend,
} from '../backend/backend.js';
import { checkFlag, checkOptions } from '../base/checks.js';
import { Block } from '../bytes/block.js';
import type { Kind } from '../bytes/header.js';
import {
  type AsyncOptions,
  Batch,
  type BatchOptions,
  type Plan,
  runPlan,
  runPlanAsync,
} from '../scheduling/batch.js';
import {
  type Async,
  checkSignal,
  checkThreads,
  inTurn,
  type Later,
  threadsFor,
  unlessAborted,
} from '../scheduling/jobs.js';

/** Options for opening any saved index. */
export interface OpenOptions {
  /** Forces a backend, and throws where it cannot run. Default: `ORTHANT_BACKEND`, or the fastest. */
  backend?: BackendName;
}

/** Options for building any index. */
export interface BuildOptions extends OpenOptions {
  /** Default: all cores, once the data is large enough to gain from them. */
  threads?: number;
  /** Builds in a `SharedArrayBuffer`, so that workers can open `toBytes()` without a copy. */
  shared?: boolean;
}

export const BUILD_OPTIONS = ['backend', 'threads', 'shared'];

/** Checked `BuildOptions`. */
export interface BuildSettings {
  readonly backend: Backend;
  readonly threads: number | undefined;
  readonly shared: boolean;
  readonly async: Async;
}

export function readBuildOptions(
  options: (BuildOptions & AsyncOptions) | undefined,
  known: readonly string[],
  async: boolean,
): BuildSettings {
  checkOptions(options, async ? [...known, 'signal'] : known);
  return {
    backend: selectBackend(options?.backend),
    threads: checkThreads(options?.threads),
    shared: checkFlag(options?.shared, 'shared', false),
    async: checkSignal(options?.signal) ?? async,
  };
}

/** Items whose build repays starting a thread. */
const BUILD_GRAIN = 20_000;

/**
 * For a build that a change to an index sets off: at once, in private memory, on the threads that
 * `size` items repay, but no more than the `threads` option of the index allowed.
 */
export function rebuildSettings({ backend }: Block, size: number, most = Infinity): BuildSettings {
  const threads = Math.min(threadsFor(undefined, size, BUILD_GRAIN), most);
  return { backend, threads, shared: false, async: false };
}

/** Runs a kernel's build of `items`: at once, or in its turn in the background. */
export function runBuild<T>(
  settings: BuildSettings,
  items: number,
  build: (threads: number) => Later<T>,
): Later<T> {
  const wanted = threadsFor(settings.threads, items, BUILD_GRAIN);
  const { async } = settings;
  if (!async) return build(wanted);
  const signal = async === true ? undefined : async;
  const job = inTurn(wanted, (threads) => {
    signal?.throwIfAborted();
    return build(threads);
  });
  return unlessAborted(job, signal);
}

/** What every index that lives in one block of bytes can do. */
export abstract class StoredIndex {
  /** @internal */
  protected block: Block;

  /** @internal */
  protected constructor(block: Block) {
    this.block = block;
  }

  /** How many items the index holds. */
  get size(): number {
    return this.block.header.size;
  }

  /** The number of axes. It is 0 for an index made from no rows and no `dimensions` option. */
  get dimensions(): number {
    return this.block.header.dimensionless ? 0 : this.block.header.dimensions;
  }

  /** The memory that the index holds, in bytes. */
  get byteLength(): number {
    return this.block.bytes.length;
  }

  /** The backend that answers this index's queries. */
  get backend(): BackendInfo {
    return this.block.backend.info;
  }

  /** The index as bytes for `fromBytes`: a copy, or a view if it was built with `shared`. */
  toBytes(): Uint8Array {
    return this.block.toBytes();
  }

  /** An independent copy. */
  abstract clone(): StoredIndex;

  /** Checks the whole structure, and throws a `FormatError` that names the first broken invariant. */
  abstract validate(): void;

  /** @internal The block for a clone. */
  protected copyBlock(): Block {
    return this.block.copy(this.block.ownership === 'shared');
  }

  /** @internal */
  protected batch<Result>(
    options: BatchOptions<unknown> | undefined,
    known: readonly string[],
    plan: (batch: Batch) => Plan<Result>,
  ): Result {
    checkOptions(options, known);
    return runPlan(plan(new Batch(this.block.bytes, false)), options);
  }

  /** @internal */
  protected async batchAsync<Result>(
    options: (BatchOptions<unknown> & AsyncOptions) | undefined,
    known: readonly string[],
    plan: (batch: Batch) => Plan<Result>,
  ): Promise<Result> {
    checkOptions(options, [...known, 'signal']);
    // The caller of `fromBytes` could detach borrowed bytes under a background thread.
    if (this.block.ownership === 'borrowed') this.block = this.block.copy();
    const { block } = this;
    block.readers++;
    try {
      return await runPlanAsync(plan(new Batch(block.bytes, true)), options);
    } finally {
      block.readers--;
    }
  }
}

/** The first half of every `fromBytes`; the second is `validated`. */
export function openBlock(
  bytes: unknown,
  kind: Kind,
  options: OpenOptions | undefined,
  known: readonly string[] = ['backend'],
): Block {
  checkOptions(options, known);
  return Block.open(bytes, kind, selectBackend(options?.backend));
}

export function validated<T extends StoredIndex>(index: T): T {
  index.validate();
  return index;
}

/**
 * Passes a finished block where a public constructor takes data. `buildAsync`, `fromBytes` and
 * `clone` construct this way; callers cannot, as they never hold a block.
 */
export function asData(block: Block): never {
  return block as never;
}
