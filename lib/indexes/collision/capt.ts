import type { Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import type { OpenOptions } from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import { type CaptOptions, recipe } from './capt-build.js';
import { validateCapt } from './capt-validate.js';
import { Collider } from './collider.js';
import { captFallback } from './fallback/kernels.js';

/**
 * A collision-affording point tree: the fastest way to test many spheres against one point cloud.
 *
 * A sphere's centre descends to one cell, which answers in about constant time. A radius above
 * `radiusRange`, a cell beyond `maxBytes` and any cloud of more than six dimensions are answered
 * by a k-d tree instead. The build takes O(n log n); for a cloud that is asked only a few times,
 * see {@link VoxelTable}.
 */
export class Capt extends Collider {
  /** Indexes a copy of the points. */
  constructor(points: Rows, options: CaptOptions);
  /** @internal */
  constructor(parts: Parts);
  constructor(source: Rows | Parts, options?: CaptOptions) {
    super(partsFor(recipe, source, options), captFallback);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static buildAsync(points: Rows, options: CaptOptions & AsyncOptions): Promise<Capt> {
    return buildInBackground(Capt, recipe, points, options);
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes(bytes: Uint8Array | ArrayBufferLike, options?: OpenOptions): Capt {
    return openSaved(Capt, recipe, bytes, options);
  }

  clone(): Capt {
    return new Capt(this.copyParts());
  }

  validate(): void {
    validateCapt(this.block);
  }
}
