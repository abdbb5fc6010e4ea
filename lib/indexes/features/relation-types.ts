import type { IdLists } from '../../core/buffers/lists.js';
import type { BatchOptions } from '../../core/scheduling/batch.js';
import type { FilterOptions } from '../../search/neighbors/types.js';

/**
 * One GeoJSON feature or geometry. A `FeatureCollection` is refused: ask about its features in a batch.
 */
export type OneShape<Shape> = Shape extends Readonly<Record<'features', unknown>> ? never : Shape;

/** The option of every query that takes a shape. */
export interface AntimeridianOptions {
  /** What an ambiguous edge of the query means. Default: the index's option of this name. */
  antimeridian?: 'cross' | 'literal';
}

/** How a feature lies to a shape, as OGC defines it. The feature comes first: it is `within` the shape. */
export type SpatialPredicate =
  | 'intersects'
  | 'contains'
  | 'within'
  | 'covers'
  | 'coveredBy'
  | 'touches'
  | 'crosses'
  | 'overlaps';

/** The option that chooses a relation. */
export interface PredicateOptions {
  /** How a feature of this index must lie to the other shape. Default: `intersects`. */
  predicate?: SpatialPredicate;
}

/** Options of `intersecting` on a {@link FeatureIndex}. */
export interface IntersectingOptions<V = unknown>
  extends PredicateOptions, FilterOptions<V>, AntimeridianOptions {}

/** Options of `containingBatch` on a {@link FeatureIndex}. */
export interface ContainingBatchOptions extends BatchOptions<Partial<IdLists>> {
  /** A flag for each id; 0 hides the feature. */
  mask?: Uint8Array;
}

/** Options of `intersectingBatch` on a {@link FeatureIndex}. */
export interface IntersectingBatchOptions
  extends ContainingBatchOptions, PredicateOptions, AntimeridianOptions {}

/** Options of `join` on a {@link FeatureIndex}. */
export interface FeatureJoinOptions extends Pick<BatchOptions<never>, 'threads'>, PredicateOptions {
  /** Also pairs features that come this near. It goes only with `intersects`. Default: 0. */
  maxDistance?: number;
}
