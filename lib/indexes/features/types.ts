import type { Rows } from '../../core/input/rows.js';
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
import type { AntimeridianOptions } from './relation-types.js';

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
  /** That place. Inside a polygon it is the query, or a vertex of it. */
  point: [x: number, y: number];
  /** Which of the feature's points, lines and rings it is on, counted in order. Inside a polygon, its shell. */
  part: number;
  /** Which edge of that part it is on. Inside a polygon, -1. */
  segment: number;
  /** How far it is from the start of the part, along its edges. Inside a polygon, NaN. */
  along: number;
}

/** A feature, and the places at which it and a query that is a shape are nearest. */
export interface ShapeNeighbor<V = undefined> extends FeatureNeighbor<V> {
  /** The place on the query. Where the two meet, it equals `point`. */
  queryPoint: [x: number, y: number];
  /** How far that is from the start of its line or ring. Inside a polygon of the query, NaN. */
  queryAlong: number;
}

/** The option that measures to the boundaries of polygons. */
export interface OutlineOptions {
  /** Measures to a polygon's rings even from inside it, where the distance is otherwise 0. */
  outline?: boolean;
}

/** The option that says where on its feature each result is. */
export interface LocateOptions<Locate extends boolean = boolean> {
  /** Gives each result of `within` the fields of `nearest`, and a batch its `parts` and `segments`. */
  locate?: Locate;
}

/** Options of a single query of a {@link FeatureIndex}. */
export interface FeatureSearchOptions<V = unknown>
  extends SearchOptions<V>, OutlineOptions, AntimeridianOptions {}

/** The nearest place on each feature that a batch found. Missing ones are NaN. */
export interface FeaturePlaces {
  /** The `point` of each id, as two numbers. */
  points: Float64Array;
  /** The `along` of each id. */
  along: Float64Array;
}

/** What `locate` adds to a batch. */
export interface FeatureSegments {
  /** The `part` of each id. Missing ones are `NO_ID`. */
  parts: Uint32Array;
  /** The `segment` of each id. Missing ones are -1. */
  segments: Int32Array;
}

/** What a batch of shapes adds. Missing ones are NaN. */
export interface QueryPlaces {
  /** The `queryPoint` of each id, as two numbers. */
  queryPoints: Float64Array;
  /** The `queryAlong` of each id. */
  queryAlong: Float64Array;
}

/** Results of `nearestBatch` and `kNearestBatch` on a {@link FeatureIndex}. */
export interface FeatureRows extends NeighborRows, FeaturePlaces {}

/** Results of `withinBatch` and `snapCandidatesBatch` on a {@link FeatureIndex}. */
export interface FeatureLists extends NeighborLists, FeaturePlaces {}

/** The results of a batch, with the arrays that its queries and its `locate` option add. */
export type FeatureColumns<Results, Queries, Locate> = Results &
  (Queries extends Rows ? unknown : QueryPlaces) &
  (Locate extends true ? FeatureSegments : unknown);

/** Options of the batches of a {@link FeatureIndex} that measure distances. */
export interface FeatureBatchOptions<Out = FeatureRows, Locate extends boolean = boolean>
  extends
    NeighborBatchOptions<Out & FeatureSegments & QueryPlaces>,
    OutlineOptions,
    AntimeridianOptions,
    LocateOptions<Locate> {}

/** Options of `snapCandidatesBatch`. */
export interface SnapBatchOptions<Locate extends boolean = boolean>
  extends NeighborBatchOptions<FeatureLists & FeatureSegments>, LocateOptions<Locate> {}
