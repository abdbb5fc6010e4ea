// A full JavaScript heap ends the process, and cannot be caught; so readers stop short of it.
import v8 from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { Source } from './bytes/source.js';

const MEBIBYTE = 2 ** 20;
/** The part of V8's limit that only short-lived objects may use. */
const YOUNG_BYTES = 48 * MEBIBYTE;
/** Beyond this share, V8 gives up after a few collections that free little. */
const SAFE_SHARE = 0.8;
/** The part of that which a collection must free, so that the next is not due at once. */
const SLACK = 0.05;

/** What one position of GeoJSON takes on the heap. */
export const POSITION_BYTES = 80;

let room: number | undefined;
let collect: (() => void) | undefined;

/** What lasting objects may take. Only Node is known to tell. */
function measureRoom(): number {
  if (process.versions.bun || process.versions.deno) return Infinity;
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const stated = [...flags.matchAll(/max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  const { heap_size_limit: limit } = v8.getHeapStatistics();
  const lasting = Number(stated) * MEBIBYTE || Math.max(limit - YOUNG_BYTES, limit / 2);
  return SAFE_SHARE * Math.min(limit, lasting);
}

/** The one way to ask for a collection from inside a process. */
function collector(): () => void {
  if (globalThis.gc) return () => globalThis.gc?.();
  v8.setFlagsFromString('--expose-gc');
  const gc = runInNewContext('gc') as () => void;
  v8.setFlagsFromString('--no-expose-gc');
  return gc;
}

/** Refuses to go on unless the heap has room for `coming` bytes more. */
export function checkHeap(source: Source, coming = 0): void {
  const limit = (room ??= measureRoom());
  const fits = (share: number): boolean =>
    limit === Infinity || v8.getHeapStatistics().used_heap_size + coming <= share * limit;
  if (fits(1)) return;
  // What is in use may be garbage.
  if (coming < limit) (collect ??= collector())();
  if (!fits(1 - SLACK))
    throw source.error(
      'it needs more memory than the limit of the JavaScript heap; raise that with NODE_OPTIONS=--max-old-space-size=MEGABYTES, or split the file',
    );
}
