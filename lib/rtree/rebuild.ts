import type { Block } from '../core/block.js';
import { threadsFor } from '../core/jobs.js';
import type { BuildSettings } from '../core/stored-index.js';

/** Items whose build repays starting a thread. */
const GRAIN = 20_000;

/**
 * For a build that a change to `block` sets off: at once, in private memory, on the threads that
 * `size` items repay, but no more than the `threads` option of the index allowed.
 */
export function rebuildSettings({ backend }: Block, size: number, most = Infinity): BuildSettings {
  const threads = Math.min(threadsFor(undefined, size, GRAIN), most);
  return { backend, threads, shared: false, async: false, signal: undefined };
}
