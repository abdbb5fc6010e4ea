export interface ParquetKernel {
  /** Returns 1 if Snappy's raw format expands to exactly fill `bytes`, and 0 if it is damaged. */
  expandSnappy(packed: Uint8Array, bytes: Uint8Array): number;
}
