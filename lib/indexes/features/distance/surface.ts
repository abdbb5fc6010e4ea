import type { Backend } from '../../../core/backend/backend.js';
import { allocate } from '../../../core/base/arrays.js';
import { perBlock } from '../../../core/bytes/sections.js';
import { snapshotOf } from '../../../core/bytes/snapshots.js';
import { globe } from '../../../search/globe/globe.js';
import { chordToMetres } from '../../../search/globe/sphere.js';
import { FIRST_VERTEX, layoutOf } from '../layout.js';
import { distanceFallback } from './fallback/kernels.js';
import type { DistanceKernel } from './kernel.js';

/** What features lie on, and so how they are measured. */
export class Surface {
  readonly kernel: DistanceKernel;
  private readonly inChords: boolean;

  constructor(
    backend: Backend,
    geographic: boolean,
    readonly isEllipsoid: boolean,
  ) {
    this.kernel = backend.kernel(distanceFallback);
    this.inChords = geographic && !isEllipsoid;
  }

  /** The `memo` of a kernel. Only the pages of parts that are hit take memory. */
  readonly memoOf = perBlock((bytes) => {
    const layout = layoutOf(bytes);
    const memo = allocate(Float64Array, layout.xs.length + layout.tree.layout.capacity);
    layout.watchers.push((part) => (memo[layout.word(part, FIRST_VERTEX)] = 0));
    return memo;
  });

  /** A snapshot has the vertices of its block, and none is reused while it lasts. */
  memoForBatch(bytes: Uint8Array): Float64Array {
    return this.memoOf(snapshotOf(bytes)?.owner.home ?? bytes);
  }

  toKernel(distance: number): number {
    return this.inChords && distance > 0 && distance < Infinity
      ? globe.toKernelRadius(distance)
      : distance;
  }

  fromKernel(distance: number): number {
    return this.inChords ? chordToMetres(distance) : distance;
  }

  /** Converts them in place. */
  allFromKernel(distances: Float64Array): void {
    if (this.inChords) globe.fromKernelDistances(distances, distances.length);
  }
}
