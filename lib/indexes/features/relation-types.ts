import type { BatchOptions } from '../../core/scheduling/batch.js';

/**
 * One GeoJSON feature or geometry. A `FeatureCollection` is refused: ask about its features in a batch.
 */
export type OneShape<Shape> = Shape extends { readonly features: unknown } ? never : Shape;

/** The option of every query that takes a shape. */
export interface AntimeridianOptions {
  /** What an ambiguous edge of the query means. Default: the index's option of this name. */
  antimeridian?: 'cross' | 'literal';
}

/** Options of `join` on a {@link FeatureIndex}. */
export interface FeatureJoinOptions extends Pick<BatchOptions<never>, 'threads'> {
  /** Also pairs features that come this near. Default: 0. */
  maxDistance?: number;
}
