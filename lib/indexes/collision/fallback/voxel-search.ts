import { OCTET } from '../fields.js';
import type { VoxelLayout } from '../voxel-layout.js';
import { Sphere, type SphereSearch } from './sphere.js';

/** The steps of native/indexes/collision/voxel_search.hpp, for one sphere at a time. */
export class VoxelSearch implements SphereSearch {
  readonly sphere: Sphere;
  /** The first and last brick that the sphere's box meets on each axis. */
  private readonly lows = new Int32Array(3);
  private readonly highs = new Int32Array(3);

  constructor(private readonly table: VoxelLayout) {
    this.sphere = new Sphere(table.header, table.fields.pointRadius);
  }

  collides(): boolean {
    const { sphere, table, lows, highs } = this;
    const { dimensions, slots } = table;
    const { brickCount } = table.fields;
    if (!sphere.mayTouch(table.box, 0, dimensions, 1)) return false;
    const extent = Math.sqrt(sphere.ceiling);
    let places = 1;
    for (let axis = 0; axis < dimensions; axis++) {
      const bits = axis === 0 ? table.firstAxisBits : 1;
      lows[axis] = table.voxelAlong(axis, sphere.center[axis] - extent) >> bits;
      highs[axis] = table.voxelAlong(axis, sphere.center[axis] + extent) >> bits;
      places *= Math.abs(highs[axis] - lows[axis]) + 1;
    }
    if (places > 4 * brickCount) {
      for (let brick = 0; brick < brickCount; brick++) {
        if (this.searchBrick(brick)) return true;
      }
      return false;
    }
    for (let z = lows[2]; z <= highs[2]; z++) {
      for (let y = lows[1]; y <= highs[1]; y++) {
        for (let x = lows[0]; x <= highs[0]; x++) {
          const brick = slots[table.slotOf(x, y, z)];
          if (brick > 0 && this.searchBrick(brick - 1)) return true;
        }
      }
    }
    return false;
  }

  private searchBrick(brick: number): boolean {
    const { sphere, table } = this;
    const { starts, boxes, points, stride } = table;
    for (let voxel = brick * OCTET; voxel < (brick + 1) * OCTET; voxel++) {
      const end = Math.min(starts[voxel + 1], table.header.size);
      if (
        starts[voxel] < end &&
        sphere.mayTouch(boxes, table.boxAt(voxel), OCTET, 2 * OCTET) &&
        sphere.touchesAny(points, starts[voxel], end, stride)
      )
        return true;
    }
    return false;
  }
}
