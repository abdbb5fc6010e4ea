import type { Coordinates } from '../base/arrays.js';

export interface ArrayKernel {
  /** The place of the first value that is NaN or of greater magnitude than `limit`, else the length. */
  findBeyond(values: Coordinates, limit: number): number;
  /** Readies new memory for an index, and gives the offset of its first cache line. */
  prepare(bytes: Uint8Array): number;
}

export const scriptArrays: ArrayKernel = {
  findBeyond(values, limit) {
    let at = 0;
    while (at < values.length && Math.abs(values[at]) <= limit) at++;
    return at;
  },
  prepare: () => 0,
};
