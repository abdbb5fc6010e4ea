import { setFlagsFromString } from 'node:v8';

/**
 * For a process that is about to stream a large file. Its batches are arrays that die young beside a
 * small heap, and V8 answers them with one full collection after another on helper threads, which
 * takes a quarter of the time. Told to collect at once and in place, it frees them in time to need none.
 */
export function tuneCollector(): void {
  if (process.versions.bun ?? process.versions.deno) return;
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
  setFlagsFromString('--no-parallel-scavenge');
}
