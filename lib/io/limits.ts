const MEBIBYTE = 2 ** 20;

/** How much of a file is read at a time. It sets the size of a batch of queries. */
export const CHUNK_BYTES = MEBIBYTE;

/** One line of text; in newline-delimited GeoJSON that is a whole feature. */
export const MAX_LINE_BYTES = 256 * MEBIBYTE;

/** One row whose quoted cells span lines. A longer one is most likely a quote left open. */
export const MAX_QUOTED_ROW_BYTES = 32 * MEBIBYTE;

/** The header of a PLY or PCD file. */
export const MAX_HEADER_BYTES = MEBIBYTE;

/** Columns of a table, or values in one binary record. */
export const MAX_COLUMNS = 65_536;

/** Arrays and objects inside one another in JSON, and likewise elements and geometries. */
export const MAX_NESTING = 128;

/** A part that is expanded whole: a row group of Parquet, or the buffers or the triangles of glTF. */
export const MAX_WHOLE_BYTES = 2000 * MEBIBYTE;

/** Input that cannot be read in order is held in memory up to this size, and else in a temporary file. */
export const MAX_HELD_BYTES = 32 * MEBIBYTE;

/** That temporary file. */
export const MAX_SPOOLED_BYTES = 8192 * MEBIBYTE;

/** Files in a ZIP archive. */
export const MAX_ZIP_ENTRIES = 65_536;

/** What a gzipped file, an archive or a workbook may expand to, unless `maxDecompressedBytes` says otherwise. */
export const MAX_DECOMPRESSED_BYTES = 2 ** 38;

/** A LAZ file must fit in the 2 GiB that its WebAssembly decoder can address. */
export const MAX_LAZ_BYTES = 2000 * MEBIBYTE;

/** How many skipped rows are named in a report. */
export const REPORTED_SKIPS = 5;
