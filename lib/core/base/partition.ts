import type { Floats } from './arrays.js';

/** Marks the `wanted` least of `count` keys. `pivot` is the greatest of them; ties go in order. */
export function markLeft(
  keys: Floats,
  begin: number,
  count: number,
  pivot: number,
  wanted: number,
  goesLeft: Uint8Array,
): void {
  let excess = -wanted;
  for (let i = 0; i < count; i++) excess += goesLeft[i] = +(keys[begin + i] <= pivot);
  for (let i = count - 1; excess > 0 && i >= 0; i--) {
    if (keys[begin + i] !== pivot) continue;
    goesLeft[i] = 0;
    excess--;
  }
}

/** Writes each item to both sides and advances one, since a branch would be a coin toss. */
export function partition<T extends Floats | Uint32Array>(
  items: T,
  begin: number,
  count: number,
  goesLeft: Uint8Array,
  spare: T,
): void {
  let left = 0;
  for (let i = 0; i < count; i++) {
    const item = items[begin + i];
    items[begin + left] = item;
    spare[i - left] = item;
    left += goesLeft[i];
  }
  for (let i = left; i < count; i++) items[begin + i] = spare[i - left];
}
