// A full JavaScript heap ends the process, and cannot be caught; so readers stop short of it.
import { getHeapStatistics } from 'node:v8';
import type { Source } from './source.js';

/** The part of the limit that only short-lived objects may use. */
const YOUNG_BYTES = 48 * 2 ** 20;
const SAFE_SHARE = 0.85;

/** What one position of GeoJSON takes on the heap. */
export const POSITION_BYTES = 80;

/** Refuses to go on if the heap is nearly full, or `coming` bytes more could never fit. */
export function checkHeap(source: Source, coming = 0): void {
  let limit, used;
  try {
    ({ heap_size_limit: limit, used_heap_size: used } = getHeapStatistics());
  } catch {
    // Not every runtime tells.
    return;
  }
  const room = SAFE_SHARE * Math.max(limit - YOUNG_BYTES, limit / 2);
  // What is in use includes garbage, so it is not added to what is coming.
  if (!process.versions.bun && Math.max(used, 1.25 * coming) > room)
    throw source.error(
      'it needs more memory than the limit of the JavaScript heap; raise that with NODE_OPTIONS=--max-old-space-size=MEGABYTES, or split the file',
    );
}
