import type { Coordinates } from '../../core/base/arrays.js';
import { input } from '../../core/buffers/scratch.js';
import type { Async, Later } from '../../core/scheduling/jobs.js';
import type { Sphere } from './fallback/sphere.js';

/** The bits of a kernel's answer. With `SUSPECT`, some centre or radius may be bad input. */
export const COLLIDES = 1;
export const SUSPECT = 2;

/** The queries of native/indexes/collision/kernels.cpp. Where `radii` is empty, all have `radius`. */
export interface ColliderKernel {
  /** The centre and then the radius are in the scratch input. */
  collides(bytes: Uint8Array): number;
  collidesAny(bytes: Uint8Array, centers: Coordinates, radii: Coordinates, radius: number): number;
  /** Answers `SUSPECT` or 0. */
  collidesGroups(
    bytes: Uint8Array,
    centers: Coordinates,
    radii: Coordinates,
    radius: number,
    groupSize: number,
    flags: Uint8Array,
    threads: number,
    async: Async,
  ): Later<number>;
}

/** What a collider gives `scriptColliderKernel`: one search, over the views of one block. */
export interface SphereSearch {
  readonly sphere: Sphere;
  collides(): boolean;
}

/** Every query in TypeScript, for any collider that `open` can search. */
export function scriptColliderKernel(open: (bytes: Uint8Array) => SphereSearch): ColliderKernel {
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
