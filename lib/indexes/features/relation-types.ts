import type { BatchOptions } from '../../core/scheduling/batch.js';

/** Options of `join` on a {@link FeatureIndex}. */
export interface FeatureJoinOptions extends Pick<BatchOptions<never>, 'threads'> {
  /** Also pairs features that come this near. Default: 0. */
  maxDistance?: number;
}
