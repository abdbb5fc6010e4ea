import type { Fallback } from '../../../core/backend/kernel.js';
import type { Coordinates } from '../../../core/base/arrays.js';
import { input } from '../../../core/buffers/scratch.js';
import { perBlock } from '../../../core/bytes/sections.js';
import { runSteps } from '../../../core/scheduling/jobs.js';
import { CaptLayout } from '../capt-layout.js';
import {
  type CaptKernel,
  type ColliderKernel,
  COLLIDES,
  SUSPECT,
  type ThinningKernel,
  type VoxelKernel,
} from '../kernel.js';
import { VoxelLayout } from '../voxel-layout.js';
import { CellBuilder } from './capt-build.js';
import { CaptSearch } from './capt-search.js';
import { thin } from './downsample.js';
import type { SphereSearch } from './sphere.js';
import { assignVoxels, fillVoxels } from './voxel-build.js';
import { VoxelSearch } from './voxel-search.js';

export { type CloudSearch, openCloud } from './nearest.js';

/** Every query in TypeScript, for any collider that `open` can search. */
export function fallbackColliderKernel(open: (bytes: Uint8Array) => SphereSearch): ColliderKernel {
  const answerRows = (
    search: SphereSearch,
    centers: Coordinates,
    radii: Coordinates,
    radius: number,
    begin: number,
    end: number,
  ): number => {
    let answer = 0;
    for (let row = begin; row < end; row++) {
      if (!search.sphere.moveTo(centers, row, radii.length > 0 ? radii[row] : radius))
        answer |= SUSPECT;
      else if (answer === 0 && search.collides()) answer = COLLIDES;
    }
    return answer;
  };

  return {
    collides(bytes) {
      const search = open(bytes);
      search.sphere.moveTo(input, 0, input[search.sphere.dimensions]);
      return search.collides() ? COLLIDES : 0;
    },

    collidesAny(bytes, centers, radii, radius) {
      const search = open(bytes);
      const count = centers.length / search.sphere.dimensions;
      return answerRows(search, centers, radii, radius, 0, count);
    },

    collidesGroups(bytes, centers, radii, radius, groupSize, flags) {
      const search = open(bytes);
      let all = 0;
      for (let group = 0, row = 0; group < flags.length; group++, row += groupSize) {
        const answer = answerRows(search, centers, radii, radius, row, row + groupSize);
        flags[group] = answer & COLLIDES;
        all |= answer;
      }
      return all & SUSPECT;
    },
  };
}

export const captFallback: Fallback<CaptKernel> = {
  group: 'capt',
  kernel: {
    ...fallbackColliderKernel(perBlock((bytes) => new CaptSearch(CaptLayout.of(bytes)))),
    buildCells: (bytes, maxWords, _threads, allocate, async) =>
      runSteps(new CellBuilder(CaptLayout.of(bytes), maxWords).build(allocate), async),
  },
};

export const voxelFallback: Fallback<VoxelKernel> = {
  group: 'voxelTable',
  kernel: {
    ...fallbackColliderKernel(perBlock((bytes) => new VoxelSearch(VoxelLayout.of(bytes)))),
    assign: (bytes, points, voxels, _threads, async) =>
      runSteps(assignVoxels(VoxelLayout.of(bytes), points, voxels), async),
    fill: (bytes, points, voxels, _threads, async) =>
      runSteps(fillVoxels(VoxelLayout.of(bytes), points, voxels), async),
  },
};

export const thinningFallback: Fallback<ThinningKernel> = { group: 'thinning', kernel: { thin } };
