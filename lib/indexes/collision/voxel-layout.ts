import type { Floats } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { type Header, readHeader } from '../../core/bytes/header.js';
import { floatsFor, Sections } from '../../core/bytes/sections.js';
import { type Fields, OCTET, RADIUS_FIELDS, readFields } from './fields.js';

/** Native scans take this many points at a time, so each column ends in as many infinite ones. */
const RUN = 16;

export const VOXEL_FIELDS = {
  ...RADIUS_FIELDS,
  /** The `voxelSize` option, or 0. */
  askedSize: 'Float64',
  voxelSize: 'Float64',
  /** Voxels in a distance of 1, as the precision can hold it. */
  scale: 'Float64',
  slotBits: 'Uint32',
  brickCount: 'Uint32',
} as const;
export type VoxelFields = Fields<typeof VOXEL_FIELDS>;

/** Voxels are numbered from this many below the origin to as many above; farther ones are merged. */
const BIAS = 2 ** 20;

const { fround, imul } = Math;

export function hashOfBrick(x: number, y: number, z: number): number {
  return (imul(x, 0xd1b54a33) + imul(y, 0xabc98389) + imul(z, 0x8cb92ba7)) | 0;
}

/**
 * A voxel table, twin of native/indexes/collision/voxel_layout.hpp.
 *
 * Voxels come in bricks of eight: 2 x 2 x 2, or 4 x 2. A hash of a brick's place gives a slot,
 * and the slot a brick, so empty space costs nothing. Places with the same slot share one brick.
 * That is safe, because each voxel has the tight box of whatever points it holds.
 */
export class VoxelLayout {
  readonly dimensions: number;
  /** From one column of `points` to the next. */
  readonly stride: number;
  /** A brick is 2 to this power of voxels long on axis 0, and two on the others. */
  readonly firstAxisBits: number;
  /** The cloud's minima, then its maxima. */
  readonly box: Floats;
  readonly origin: Floats;
  /** A brick's number plus one, or 0. */
  readonly slots: Uint32Array;
  /** Where the points of each voxel start, and where the last end. */
  readonly starts: Uint32Array;
  /** For each brick and axis, the minima of the voxels and then their maxima. */
  readonly boxes: Floats;
  readonly points: Floats;

  private readonly single: boolean;

  constructor(
    readonly header: Header,
    readonly fields: VoxelFields,
    sections: Sections,
  ) {
    const { dimensions, precision, size } = header;
    const { slotBits, brickCount } = fields;
    invariant(dimensions === 2 || dimensions === 3, 'it has two or three dimensions');
    invariant(slotBits >= 1 && slotBits <= 28, 'it has from 2 to 2^28 slots');
    this.dimensions = dimensions;
    this.stride = size + RUN;
    this.firstAxisBits = 4 - dimensions;
    this.single = precision === 'float32';
    const type = floatsFor(precision);
    const bounds = sections.take(type, 3 * dimensions);
    this.box = bounds.subarray(0, 2 * dimensions);
    this.origin = bounds.subarray(2 * dimensions);
    this.slots = sections.take(Uint32Array, 2 ** slotBits);
    this.starts = sections.take(Uint32Array, OCTET * brickCount + 1);
    this.boxes = sections.take(type, 2 * OCTET * dimensions * brickCount);
    this.points = sections.take(type, this.stride * dimensions);
  }

  static of(bytes: Uint8Array, header = readHeader(bytes)): VoxelLayout {
    return new VoxelLayout(header, readFields(bytes, VOXEL_FIELDS), new Sections(bytes));
  }

  /** It never decreases as a coordinate grows, which is all that exact answers ask of it. */
  voxelAlong(axis: number, coordinate: number): number {
    const { scale } = this.fields;
    const offset = (this.single ? fround(coordinate) : coordinate) - this.origin[axis];
    const voxel = fround((this.single ? fround(fround(offset) * scale) : offset * scale) + BIAS);
    return voxel > 0 ? (voxel < 2 * BIAS ? voxel | 0 : 2 * BIAS) : 0;
  }

  slotOf(x: number, y: number, z: number): number {
    return hashOfBrick(x, y, z) >>> (32 - this.fields.slotBits);
  }

  /** Eight times a point's slot, plus its voxel within the brick. */
  placeOf(values: ArrayLike<number>, at: number, stride: number): number {
    const x = this.voxelAlong(0, values[at]);
    const y = this.voxelAlong(1, values[at + stride]);
    if (this.dimensions === 2)
      return this.slotOf(x >> 2, y >> 1, 0) * OCTET + 2 * (x & 3) + (y & 1);
    const z = this.voxelAlong(2, values[at + 2 * stride]);
    return this.slotOf(x >> 1, y >> 1, z >> 1) * OCTET + 4 * (x & 1) + 2 * (y & 1) + (z & 1);
  }

  /** The place of a voxel's minimum on axis 0. Its maximum is `OCTET` on, the next axis twice that. */
  boxAt(voxel: number): number {
    return (voxel >>> 3) * this.dimensions * 2 * OCTET + (voxel & 7);
  }
}

/** Passes each bound with its place to `put`. A build stores them; validation compares them. */
export function deriveBoxes(
  table: VoxelLayout,
  put: (array: Floats, at: number, value: number) => void,
): void {
  const { points, starts, boxes, box, dimensions, stride } = table;
  for (let axis = 0; axis < dimensions; axis++) {
    let least = Infinity;
    let greatest = -Infinity;
    for (let voxel = 0; voxel < starts.length - 1; voxel++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = starts[voxel], end = starts[voxel + 1]; at < end; at++) {
        const value = points[axis * stride + at];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      const at = table.boxAt(voxel) + axis * 2 * OCTET;
      put(boxes, at, low);
      put(boxes, at + OCTET, high);
      least = Math.min(least, low);
      greatest = Math.max(greatest, high);
    }
    put(box, axis, least);
    put(box, dimensions + axis, greatest);
  }
}
