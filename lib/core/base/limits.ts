/** The id of a missing result in a batch. No item ever has it. */
export const NO_ID = 0xffffffff;

export const MAX_DIMENSIONS = 4096;

/** An index is one typed array, and Node 20 has none longer than 2^32. */
export const MAX_INDEX_BYTES = 2 ** 32 - 128;

/** Results of one batch. Past this, a system that overcommits memory may kill the process. */
export const MAX_RESULTS = 2 ** 28;

/** Results of one query. These live on the JavaScript heap, where running out is fatal. */
export const MAX_PLAIN_RESULTS = 2 ** 24;

export const MAX_THREADS = 256;

/** The largest magnitudes whose squared differences, summed over every axis, stay finite. */
export const MAX_COORDINATE = { float32: 1e17, float64: 1e150, int32: 1e150 } as const;
