// What a file's header says of all its geometries, gathered batch by batch.
import { type GeometryArray, HAS_M, HAS_Z, typeOf } from '../../geometry/array/index.js';

export interface GeometryKinds {
  /** Bit `n` is set if a row has the type `n`. */
  types: number;
  /** The flags `HAS_Z` and `HAS_M` that some rows have, and those that some rows lack. */
  present: number;
  absent: number;
}

export const NO_KINDS: GeometryKinds = { types: 0, present: 0, absent: 0 };

export function kindsOf(geometry: GeometryArray | undefined): GeometryKinds {
  const kinds = { ...NO_KINDS };
  for (let row = 0; geometry && row < geometry.length; row++) {
    if (geometry.typeAt(row) === 0) continue;
    const tag = geometry.data.tags[geometry.data.rowOffsets[row]];
    kinds.types |= 1 << typeOf(tag);
    kinds.present |= tag & (HAS_Z | HAS_M);
    kinds.absent |= ~tag & (HAS_Z | HAS_M);
  }
  return kinds;
}

export function mergeKinds(a: GeometryKinds, b: GeometryKinds): GeometryKinds {
  return { types: a.types | b.types, present: a.present | b.present, absent: a.absent | b.absent };
}

/** The type of every row, or 0 if they differ. */
export function commonType({ types }: GeometryKinds): number {
  return types !== 0 && (types & (types - 1)) === 0 ? Math.log2(types) : 0;
}
