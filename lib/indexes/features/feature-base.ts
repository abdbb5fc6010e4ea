import type { BoxLike } from '../../core/input/query.js';
import { rebuildSettings } from '../../core/stored/build.js';
import { type Parts, StoredIndex } from '../../core/stored/stored-index.js';
import type { Earth } from '../../search/globe/earth.js';
import type { GeoJsonObject } from '../polygons/index.js';
import { Surface } from './distance/surface.js';
import { featureFallback } from './fallback/kernels.js';
import type { Conventions } from './geojson.js';
import { geometryOf } from './input.js';
import type { FeatureKernel } from './kernel.js';
import { layoutOf } from './layout.js';
import { blockOfQuery } from './query-blocks.js';
import { conventionsOf } from './store/room.js';

/** What every query of a {@link FeatureIndex} needs: its features, and the surface they lie on. */
export abstract class FeatureBase<V> extends StoredIndex {
  /** @internal By id. */
  protected values: Record<number, V> | undefined;
  /** @internal Counts the changes, which end iterators. */
  protected revision = 0;
  /** @internal */
  protected readonly conventions: Conventions;
  /** @internal */
  protected earth: Earth | undefined = undefined;
  /** @internal */
  protected readonly kernel: FeatureKernel;
  /** @internal */
  protected surface: Surface;

  /** @internal */
  protected constructor(parts: Parts<Earth>) {
    super(parts);
    this.values = parts.values as Record<number, V> | undefined;
    this.conventions = conventionsOf(layoutOf(this.block.bytes));
    this.kernel = this.block.backend.kernel(featureFallback);
    this.surface = new Surface(this.block.backend, this.geographic, false);
    this.measureOn(parts.items);
  }

  /** An independent copy. */
  abstract override clone(): FeatureBase<V>;

  /** Whether coordinates are degrees and distances metres. */
  get geographic(): boolean {
    return this.conventions.geographic;
  }

  /** @internal The first part of the feature of that id, which must exist. */
  abstract firstPartOf(id: number): number;

  /** @internal */
  protected measureOn(earth: Earth | undefined): void {
    if (earth === undefined) return;
    this.earth = earth;
    this.surface = new Surface(this.block.backend, this.geographic, true);
  }

  /** @internal */
  protected blockOf(query: BoxLike | GeoJsonObject, conventions = this.conventions): Uint8Array {
    return blockOfQuery(
      geometryOf(query, this.geographic),
      conventions,
      rebuildSettings(this.block, 1),
    );
  }
}
