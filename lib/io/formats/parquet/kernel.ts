export interface ParquetKernel {
  /** Returns 1 if Snappy's raw format expands to exactly fill `bytes`, and 0 if it is damaged. */
  expandSnappy(packed: Uint8Array, bytes: Uint8Array): number;

  /** Returns the length of the result. `packed` must be longer than `bytes` by a sixth and 32. Backends may pack differently. */
  packSnappy(bytes: Uint8Array, packed: Uint8Array): number;
}
