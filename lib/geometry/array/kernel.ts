/** What native/geometry/array/kernels.cpp exports. */
export interface WkbKernel {
  /**
   * Appends rows of WKB to the columns of a builder for as long as they are plain and fit, and gives
   * their number. A plain row is sound, little-endian and in two dimensions, and has only the types of
   * GeoJSON. `WkbReader` decides about every other row, so that its messages are written once.
   *
   * `state` is the number of rows, geometries, paths and vertices so far, and then the column's SRID.
   */
  readPlainRows(
    wkb: Uint8Array,
    starts: Uint32Array,
    ends: Uint32Array,
    rowOffsets: Uint32Array,
    tagBytes: Uint8Array,
    geometryOffsets: Uint32Array,
    pathOffsets: Uint32Array,
    xy: Float64Array,
    state: Uint32Array,
  ): number;
}
