import { OWN_FIELDS_OFFSET } from '../../core/bytes/header.js';

/** More fields of a `Bvh`, as float64: what it must remember of its past when it is saved. */
export const HISTORY = { builtCost: 0, moves: 1, hasShapes: 2 } as const;

export const historyOf = (bytes: Uint8Array): Float64Array =>
  new Float64Array(bytes.buffer, bytes.byteOffset + OWN_FIELDS_OFFSET + 16, 3);
