import type { Backend } from '../../core/backend/backend.js';
import { allocate, type Coordinates } from '../../core/base/arrays.js';
import { outOfRange, rangeError } from '../../core/base/errors.js';
import { Block, checkIndexBytes } from '../../core/bytes/block.js';
import type { Header } from '../../core/bytes/header.js';
import { measure, perBlock, Sections } from '../../core/bytes/sections.js';
import type { Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import { after, type Async, type Later, runSteps } from '../../core/scheduling/jobs.js';
import {
  asData,
  openBlock,
  type OpenOptions,
  readBuildOptions,
  runBuild,
  validated,
} from '../../core/stored/stored-index.js';
import {
  checkFiniteDistance,
  cloudHeader,
  COLLIDER_OPTIONS,
  readCloud,
  readRadii,
} from './cloud.js';
import { Collider } from './collider.js';
import { assignVoxels, fillVoxels, validateVoxels } from './fallback/voxel-build.js';
import { VoxelSearch } from './fallback/voxel-search.js';
import { readFields, writeFields } from './fields.js';
import { type ColliderKernel, scriptColliderKernel } from './kernel.js';
import type { ColliderOptions } from './types.js';
import { VOXEL_FIELDS, type VoxelFields, VoxelLayout } from './voxel-layout.js';
import { Sample, scaleFor } from './voxel-size.js';

/** Options of a {@link VoxelTable}. */
export interface VoxelTableOptions extends ColliderOptions {
  /** The width of a voxel. Default: chosen from `radiusRange` and the density of the points. */
  voxelSize?: number;
}

/** `voxels` has an item for each point, which the first step writes and the second reads. */
type Step<Result> = (
  bytes: Uint8Array,
  points: Coordinates,
  voxels: Uint32Array,
  threads: number,
  async: Async,
) => Later<Result>;

interface VoxelKernel extends ColliderKernel {
  /** Fills the slots of a block that has no points yet, and gives the number of bricks. */
  assign: Step<number>;
  /** Completes a block that has its slots. */
  fill: Step<unknown>;
}

const script: VoxelKernel = {
  ...scriptColliderKernel(perBlock((bytes) => new VoxelSearch(VoxelLayout.of(bytes)))),
  assign: (bytes, points, voxels, _threads, async) =>
    runSteps(assignVoxels(VoxelLayout.of(bytes), points, voxels), async),
  fill: (bytes, points, voxels, _threads, async) =>
    runSteps(fillVoxels(VoxelLayout.of(bytes), points, voxels), async),
};

function voxelKernel(backend: Backend): VoxelKernel {
  return backend.kernel('voxelTable', script);
}

const OPTIONS = [...COLLIDER_OPTIONS, 'voxelSize'];

function readAskedSize(voxelSize: unknown): number {
  if (voxelSize === 0) throw outOfRange('voxelSize', 'above zero', voxelSize);
  return voxelSize === undefined ? 0 : checkFiniteDistance(voxelSize, 'voxelSize');
}

function bytesFor(header: Header, fields: VoxelFields): number {
  return measure((sections) => new VoxelLayout(header, fields, sections));
}

function build(data: Rows, options: VoxelTableOptions | undefined, async: boolean): Later<Block> {
  const settings = readBuildOptions(options, OPTIONS, async);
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
    const { assign, fill } = voxelKernel(backend);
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

/**
 * A sparse grid of 2-D or 3-D points, for testing spheres against a cloud that is soon replaced.
 *
 * It stores each point once and builds in O(n), far faster than a {@link Capt}, whose queries are
 * faster. A query scans the voxels that its sphere meets, so it slows with very crowded voxels and
 * with radii many voxels long.
 */
export class VoxelTable extends Collider {
  /** Indexes a copy of the points. */
  constructor(points: Rows, options?: VoxelTableOptions) {
    const block = points instanceof Block ? points : (build(points, options, false) as Block);
    super(block, voxelKernel(block.backend));
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static async buildAsync(
    points: Rows,
    options?: VoxelTableOptions & AsyncOptions,
  ): Promise<VoxelTable> {
    return new VoxelTable(asData(await build(points, options, true)));
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes(bytes: Uint8Array | ArrayBufferLike, options?: OpenOptions): VoxelTable {
    return validated(new VoxelTable(asData(openBlock(bytes, 'VoxelTable', options))));
  }

  /** The width of a voxel, as given or as chosen. */
  get voxelSize(): number {
    return readFields(this.block.bytes, VOXEL_FIELDS).voxelSize;
  }

  clone(): VoxelTable {
    return new VoxelTable(asData(this.copyBlock()));
  }

  validate(): void {
    validateVoxels(VoxelLayout.of(this.block.bytes, this.block.header));
  }
}
