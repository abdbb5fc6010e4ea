import type { Coordinates } from '../base/arrays.js';

/** A group of kernels in TypeScript, and the name under which the addon exports their twins. */
export interface Fallback<Kernel> {
  readonly group: string;
  readonly kernel: Kernel;
}

/** What native/core/backend/kernels.cpp exports. */
export interface ArrayKernel {
  /** The place of the first value that is NaN or of greater magnitude than `limit`, else the length. */
  findBeyond(values: Coordinates, limit: number): number;
  /** Readies new memory for an index, and gives the offset of its first cache line. */
  prepare(bytes: Uint8Array): number;
}
