import { CoordinateIndex } from '../../search/neighbors/coordinate-index.js';
import type { KdTreeKernel } from './kernel.js';

/** What `KdTree` and `GeoIndex` share: a k-d tree of points that never change. */
export abstract class StaticPoints<V> extends CoordinateIndex<V> {
  /** @internal The backend's own kernel, or one that refines its answers. */
  declare protected searches: KdTreeKernel;
}
