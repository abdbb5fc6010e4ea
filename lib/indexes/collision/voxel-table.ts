import type { Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import type { OpenOptions } from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import { Collider } from './collider.js';
import { voxelFallback } from './fallback/kernels.js';
import { readFields } from './fields.js';
import { recipe, type VoxelTableOptions } from './voxel-build.js';
import { VOXEL_FIELDS, VoxelLayout } from './voxel-layout.js';
import { validateVoxels } from './voxel-validate.js';

/**
 * A sparse grid of 2-D or 3-D points, for testing spheres against a cloud that is soon replaced.
 *
 * It stores each point once and builds in O(n), far faster than a {@link Capt}, whose queries are
 * faster. A query scans the voxels that its sphere meets, so it slows with very crowded voxels and
 * with radii many voxels long.
 */
export class VoxelTable extends Collider {
  /** Indexes a copy of the points. */
  constructor(points: Rows, options?: VoxelTableOptions);
  /** @internal */
  constructor(parts: Parts);
  constructor(source: Rows | Parts, options?: VoxelTableOptions) {
    super(partsFor(recipe, source, options), voxelFallback);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static buildAsync(points: Rows, options?: VoxelTableOptions & AsyncOptions): Promise<VoxelTable> {
    return buildInBackground(VoxelTable, recipe, points, options);
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes(bytes: Uint8Array | ArrayBufferLike, options?: OpenOptions): VoxelTable {
    return openSaved(VoxelTable, recipe, bytes, options);
  }

  /** The width of a voxel, as given or as chosen. */
  get voxelSize(): number {
    return readFields(this.block.bytes, VOXEL_FIELDS).voxelSize;
  }

  clone(): VoxelTable {
    return new VoxelTable(this.copyParts());
  }

  validate(): void {
    validateVoxels(VoxelLayout.of(this.block.bytes, this.block.header));
  }
}
