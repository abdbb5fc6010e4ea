import type { Coordinates } from '../base/arrays.js';

/** A group of kernels in TypeScript, and the name under which the addon exports their twins. */
export interface Fallback<Kernel> {
  readonly group: string;
  readonly kernel: Kernel;
}

/**
 * A native `vouch` gives 1 for a block that keeps the invariants of its validate.ts, in a fraction of
 * the time. This twin vouches for nothing, which leaves the verdict, and naming a fault, to that file.
 */
export const cannotVouch = (): number => 0;

/** What native/core/backend/kernels.cpp exports. */
export interface ArrayKernel {
  /** The place of the first value that is NaN or of greater magnitude than `limit`, else the length. */
  findBeyond(values: Coordinates, limit: number): number;
  /**
   * XORs two 32-bit sums of an even number of words into `sums`. Each step is a bijection of the
   * running sum, so a change to any one word always shows.
   */
  checksum(words: Int32Array, sums: Uint32Array): void;
  /** Readies new memory for an index, and gives the offset of its first cache line. */
  prepare(bytes: Uint8Array): number;
}
