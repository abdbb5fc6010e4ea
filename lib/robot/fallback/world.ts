import { perBlock } from '../../core/bytes/sections.js';
import { unpack } from '../packing.js';
import {
  boundAt,
  type Field,
  KINDS,
  ROUGH_NUMBERS,
  ROUGHNESS,
  SCENE,
  type Scene,
} from '../scene.js';
import { isClear } from './field.js';
import { type Clearance, shapeSolid, type Solid, storedSolid } from './solids.js';

/** One obstacle in the world. A sphere's centre is a row of `centers`. */
class PlacedSolid {
  /** More than rounding to float32 moves a point near it. */
  readonly slack: number;
  private readonly solid: Solid;
  private readonly pose: Float64Array;
  /** The minimum and the maximum on each axis. */
  private readonly box: Float64Array;
  private readonly field: Field | undefined;
  /** The slack, and the radius of a cloud's points. */
  private readonly padding: number;
  private readonly local = [0, 0, 0];

  constructor(scene: Scene, blocks: Uint8Array, part: number) {
    const { parts, numbers, boxes, cells } = scene;
    const rough = scene.roughNumbers.subarray(ROUGH_NUMBERS * part);
    const kind = KINDS[parts[4 * part]];
    this.pose = numbers.subarray(16 * part, 16 * part + 12);
    this.box = Float64Array.from(
      { length: 6 },
      (_, at) => boxes[boundAt(part, at >> 1, (at & 1) as 0 | 1)],
    );
    this.slack = rough[16];
    this.padding = rough[15] + rough[16];
    if (kind === 'Capt' || kind === 'VoxelTable')
      this.field = { grid: rough.subarray(17), cells: cells.subarray(parts[4 * part + 3]) };
    this.solid =
      kind === 'roundedBox' || kind === 'cylinder'
        ? shapeSolid(kind === 'cylinder', numbers.subarray(16 * part + 12))
        : storedSolid(kind, blocks, parts[4 * part + 2]);
  }

  /** False only for a sphere that does not touch it. */
  isNear(centers: ArrayLike<number>, row: number, radius: number): boolean {
    const { box, field } = this;
    const reach = radius * (1 + ROUGHNESS);
    for (let axis = 0; axis < 3; axis++) {
      const at = centers[3 * row + axis];
      if (at + reach < box[2 * axis] || at - reach > box[2 * axis + 1]) return false;
    }
    return !field || !isClear(field, this.toLocal(centers, row), reach + this.padding);
  }

  touches(centers: ArrayLike<number>, row: number, radius: number): boolean {
    return (
      this.isNear(centers, row, radius) && this.solid.touches(this.toLocal(centers, row), radius)
    );
  }

  clearance(
    centers: ArrayLike<number>,
    row: number,
    radius: number,
    reach: number,
  ): Clearance | undefined {
    if (!this.isNear(centers, row, Math.max(reach, 0))) return undefined;
    const found = this.solid.clearance(this.toLocal(centers, row), radius, reach);
    if (found === undefined) return undefined;
    const { pose } = this;
    const [x, y, z] = found.direction;
    const direction = [0, 1, 2].map((at) => pose[at] * x + pose[at + 3] * y + pose[at + 6] * z + 0);
    return { distance: found.distance, direction };
  }

  private toLocal(centers: ArrayLike<number>, row: number): number[] {
    const { pose, local } = this;
    const x = centers[3 * row] - pose[9];
    const y = centers[3 * row + 1] - pose[10];
    const z = centers[3 * row + 2] - pose[11];
    for (let axis = 0; axis < 3; axis++)
      local[axis] = pose[3 * axis] * x + pose[3 * axis + 1] * y + pose[3 * axis + 2] * z;
    return local;
  }
}

/** The steps of native/robot/world.hpp, for one sphere at a time. */
export class World {
  readonly parts: readonly PlacedSolid[];

  constructor(
    readonly scene: Uint8Array,
    readonly blocks: Uint8Array,
  ) {
    const arrays = unpack(SCENE, scene);
    this.parts = Array.from(
      { length: arrays.parts.length / 4 },
      (_, part) => new PlacedSolid(arrays, blocks, part),
    );
  }

  clearance(
    centers: ArrayLike<number>,
    row: number,
    radius: number,
    maxDistance: number,
  ): Clearance {
    let least = { distance: Infinity, direction: [0, 0, 0] };
    for (const part of this.parts) {
      const limit = Math.min(least.distance, maxDistance);
      if (limit === -Infinity) break;
      const reach = limit + radius + ROUGHNESS * (Math.abs(limit) + radius);
      const found = part.clearance(centers, row, radius, reach);
      if (found && found.distance < least.distance && found.distance <= maxDistance) least = found;
    }
    return least;
  }
}

const opened = perBlock((): { world?: World } => ({}));

/** A scene always comes with the same blocks. */
export function worldOf(scene: Uint8Array, blocks: Uint8Array): World {
  return (opened(scene).world ??= new World(scene, blocks));
}
