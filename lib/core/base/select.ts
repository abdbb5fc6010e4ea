import type { Floats } from './arrays.js';

/** The value of that rank among the first `count`, which it reorders (Hoare's quickselect). */
export function selectRank(values: Floats, count: number, rank: number): number {
  let low = 0;
  let high = count - 1;
  for (let pass = 0; low < high; pass++) {
    // Only input made to defeat the choice of pivot gets this far.
    if (pass === 64) return values.subarray(low, high + 1).sort()[rank - low];
    const span = high - low;
    const a = values[low + (span >>> 3)];
    const b = values[low + (span >>> 1)];
    const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), values[high - (span >>> 2)]));
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const moved = values[left];
      values[left++] = values[right];
      values[right--] = moved;
    }
    if (rank <= right) high = right;
    else if (rank >= left) low = left;
    else break;
  }
  return values[rank];
}
