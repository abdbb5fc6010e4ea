import type { Backend, BackendName } from '../backend/backend.js';
import { Block } from '../bytes/block.js';
import {
  type Async,
  inTurn,
  type MaybePromise,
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
  build: (threads: number) => MaybePromise<T>,
): MaybePromise<T> {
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
