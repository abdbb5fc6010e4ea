import { checkChoice, checkWhole } from '../core/base/checks.js';
import { outOfRange, wrongType } from '../core/base/errors.js';

/** The part of a shape that a query met. Each shape documents how it numbers its parts. */
export type FeatureId =
  | {
      /** What sort of part it is. */
      readonly kind: 'vertex' | 'edge' | 'face';
      /** Its number among the shape's parts of that sort. */
      readonly index: number;
    }
  | {
      /** No one part: the query ended in the shape's interior, say. */
      readonly kind: 'unknown';
    };

// A kind's place in this list is the top two bits of a packed id.
const KINDS = ['unknown', 'vertex', 'edge', 'face'] as const;
const INDEX_COUNT = 2 ** 30;

const UNKNOWN: FeatureId = Object.freeze({ kind: 'unknown' });

function numbered(kind: 'vertex' | 'edge' | 'face', index: number): FeatureId {
  return { kind, index: checkWhole(index, 'index', 0, INDEX_COUNT - 1) };
}

function unwrap(feature: FeatureId, kind: 'vertex' | 'edge' | 'face'): number {
  if (feature?.kind !== kind) throw wrongType('feature.kind', `"${kind}"`, feature?.kind);
  return feature.index;
}

/** Makes, unwraps and packs feature ids. An index is a whole number below 2^30. */
export const FeatureId = {
  /** The id of no one part. */
  unknown: UNKNOWN as FeatureId,

  /** The id of a vertex. */
  vertex: (index: number): FeatureId => numbered('vertex', index),

  /** The id of an edge. */
  edge: (index: number): FeatureId => numbered('edge', index),

  /** The id of a face. */
  face: (index: number): FeatureId => numbered('face', index),

  /** The index of a vertex. Throws for any other kind. */
  unwrapVertex: (feature: FeatureId): number => unwrap(feature, 'vertex'),

  /** The index of an edge. Throws for any other kind. */
  unwrapEdge: (feature: FeatureId): number => unwrap(feature, 'edge'),

  /** The index of a face. Throws for any other kind. */
  unwrapFace: (feature: FeatureId): number => unwrap(feature, 'face'),

  /** Whether two ids name the same part. */
  equals: (a: FeatureId, b: FeatureId): boolean => FeatureId.pack(a) === FeatureId.pack(b),

  /** The id as a uint32: unknown, vertex, edge or face as 0 to 3 in the top bits, then the index. */
  pack(feature: FeatureId): number {
    const tag = KINDS.indexOf(checkChoice(feature?.kind, 'feature.kind', KINDS));
    if (feature.kind === 'unknown') return 0;
    return tag * INDEX_COUNT + checkWhole(feature.index, 'feature.index', 0, INDEX_COUNT - 1);
  },

  /** The id that `pack` turned into this number. */
  unpack(packed: number): FeatureId {
    const kind = KINDS[checkWhole(packed, 'packed', 0, 2 ** 32 - 1) >>> 30];
    if (kind !== 'unknown') return { kind, index: packed % INDEX_COUNT };
    if (packed !== 0) throw outOfRange('packed', 'a packed feature id', packed);
    return UNKNOWN;
  },
} as const;
