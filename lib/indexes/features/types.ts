import type { BuildOptions } from '../../core/stored/build.js';
import type { EarthOptions } from '../../search/globe/earth.js';
import type {
  Neighbor,
  NeighborBatchOptions,
  NeighborLists,
  NeighborRows,
  SearchOptions,
  ValueOptions,
} from '../../search/neighbors/types.js';

/** Options of a {@link FeatureIndex}. */
export interface FeatureIndexOptions<V = undefined>
  extends BuildOptions, ValueOptions<V>, EarthOptions {
  /** `false` takes coordinates as those of a plane, and measures in their unit. Default: `true`. */
  geographic?: boolean;
  /**
   * What an ambiguous edge of more than 180 degrees means, such as one from 170 to -170: `cross`
   * takes the short way over the antimeridian, and `literal` the long way over the map. Without
   * this, such an edge is an error. It also holds for later changes and queries.
   */
  antimeridian?: 'cross' | 'literal';
}

/** A feature, and the place on it that is nearest to the query. */
export interface FeatureNeighbor<V = undefined> extends Neighbor<V> {
  /** That place. Inside a polygon it is the query. */
  point: [x: number, y: number];
  /** Which of the feature's points, lines and rings it is on, counted in order. Inside a polygon, its shell. */
  part: number;
  /** Which edge of that part it is on. Inside a polygon, -1. */
  segment: number;
  /** How far it is from the start of the part, along its edges. Inside a polygon, NaN. */
  along: number;
}

/** The option that measures to the boundaries of polygons. */
export interface OutlineOptions {
  /** Measures to a polygon's rings even from inside it, where the distance is otherwise 0. */
  outline?: boolean;
}

/** Options of a single query of a {@link FeatureIndex}. */
export interface FeatureSearchOptions<V = unknown> extends SearchOptions<V>, OutlineOptions {}

/** The nearest place on each feature that a batch found. Missing ones are NaN. */
export interface FeaturePlaces {
  /** The `point` of each id, as two numbers. */
  points: Float64Array;
  /** The `along` of each id. */
  along: Float64Array;
}

/** Results of `nearestBatch` and `kNearestBatch` on a {@link FeatureIndex}. */
export interface FeatureRows extends NeighborRows, FeaturePlaces {}

/** Results of `withinBatch` on a {@link FeatureIndex}. */
export interface FeatureLists extends NeighborLists, FeaturePlaces {}

/** Options of the batches of a {@link FeatureIndex} that measure distances. */
export interface FeatureBatchOptions<Out = FeatureRows>
  extends NeighborBatchOptions<Out>, OutlineOptions {}
