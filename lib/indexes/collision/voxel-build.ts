import { allocate } from '../../core/base/arrays.js';
import { outOfRange, rangeError } from '../../core/base/errors.js';
import { Block, checkIndexBytes } from '../../core/bytes/block.js';
import type { Header } from '../../core/bytes/header.js';
import { measure, Sections } from '../../core/bytes/sections.js';
import type { Rows } from '../../core/input/rows.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import { type BuildSettings, runBuild } from '../../core/stored/build.js';
import type { Recipe } from '../../core/stored/making.js';
import {
  checkFiniteDistance,
  cloudHeader,
  COLLIDER_OPTIONS,
  readCloud,
  readRadii,
} from './cloud.js';
import { voxelFallback } from './fallback/kernels.js';
import { writeFields } from './fields.js';
import type { ColliderOptions } from './types.js';
import { VOXEL_FIELDS, type VoxelFields, VoxelLayout } from './voxel-layout.js';
import { Sample, scaleFor } from './voxel-size.js';

/** Options of a {@link VoxelTable}. */
export interface VoxelTableOptions extends ColliderOptions {
  /** The width of a voxel. Default: chosen from `radiusRange` and the density of the points. */
  voxelSize?: number;
}

function readAskedSize(voxelSize: unknown): number {
  if (voxelSize === 0) throw outOfRange('voxelSize', 'above zero', voxelSize);
  return voxelSize === undefined ? 0 : checkFiniteDistance(voxelSize, 'voxelSize');
}

function bytesFor(header: Header, fields: VoxelFields): number {
  return measure((sections) => new VoxelLayout(header, fields, sections));
}

function build(
  data: Rows,
  options: VoxelTableOptions | undefined,
  settings: BuildSettings,
): MaybePromise<Block> {
  const { backend } = settings;
  const header = cloudHeader('VoxelTable', data, options);
  const { size, dimensions, precision } = header;
  if (dimensions !== 2 && dimensions !== 3) {
    throw rangeError(
      'ERR_UNSUPPORTED',
      `a VoxelTable has 2 or 3 dimensions, got ${dimensions}; a Capt takes any number`,
    );
  }
  const fields: VoxelFields = {
    ...readRadii(options),
    askedSize: readAskedSize(options?.voxelSize),
    voxelSize: 0,
    scale: 0,
    // A brick of the chosen size has dozens of points, so most slots stay empty.
    slotBits: Math.min(22, Math.max(6, Math.ceil(Math.log2(size / 4)))),
    brickCount: 0,
  };
  checkIndexBytes(bytesFor(header, fields));
  const points = readCloud(data, header, settings);
  const sample = new Sample(points, header);
  fields.voxelSize =
    fields.askedSize || sample.chooseVoxelSize(fields.maxRadius + fields.pointRadius);
  fields.scale = scaleFor(fields.voxelSize, precision);

  const start = (own: Header, shared: boolean): [Block, VoxelLayout] => {
    const block = Block.allocate(own, bytesFor(own, fields), backend, shared);
    writeFields(block.bytes, VOXEL_FIELDS, fields);
    const table = new VoxelLayout(own, fields, new Sections(block.bytes));
    table.origin.set(sample.middle);
    return [block, table];
  };
  // A point costs about a tenth as much here as in a k-d tree.
  return runBuild(settings, size / 10, (threads) => {
    const { assign, fill } = backend.kernel(voxelFallback);
    const voxels = allocate(Uint32Array, size);
    const [draft, { slots }] = start({ ...header, size: 0 }, false);
    return after(assign(draft.bytes, points, voxels, threads, settings.async), (brickCount) => {
      fields.brickCount = brickCount;
      const [block, table] = start(header, settings.shared);
      table.slots.set(slots);
      return after(fill(block.bytes, points, voxels, threads, settings.async), () => block);
    });
  });
}

export const recipe: Recipe<Rows, VoxelTableOptions> = {
  kind: 'VoxelTable',
  buildOptions: [...COLLIDER_OPTIONS, 'voxelSize'],
  build,
};
