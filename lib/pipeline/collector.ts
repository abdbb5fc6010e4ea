import { setFlagsFromString } from 'node:v8';

/** The flags are V8's own, and a later one may have dropped them. */
const LATEST_KNOWN_V8 = 13;

/**
 * For a process that is about to stream a large file. Its batches are arrays that die young beside a
 * small heap. V8 counts them until a helper thread has freed them, and so starts one full collection
 * after another, for a quarter of the time. Collecting in place, it frees them in time to need none.
 */
export function tuneCollector(): void {
  const { v8, bun, deno } = process.versions;
  if ((bun ?? deno) !== undefined || parseInt(v8) > LATEST_KNOWN_V8) return;
  for (const flag of [
    'incremental-marking',
    'concurrent-array-buffer-sweeping',
    'parallel-scavenge',
  ])
    setFlagsFromString(`--no-${flag}`);
}
