import { idsOf, input } from '../../core/buffers/scratch.js';
import { grazesAnEdge } from './hits.js';
import type { MeshKernel } from './kernel.js';
import { meshOf } from './layout.js';

/** The plastic number, whose powers give a sequence that covers a square evenly. */
const PLASTIC = 1.324717957244746;
const MOST_RAYS = 32;

/**
 * Whether the point in the scratch input, which is not on the surface, is inside it.
 *
 * Each ray counts its crossings exactly, but may leave through a seam that rounding left open. Seams
 * tend to lie in the planes of the axes, so the rays are oblique, and two of them must agree.
 */
export function isEnclosed(kernel: MeshKernel, bytes: Uint8Array): boolean {
  const mesh = meshOf(bytes);
  for (let axis = 0; axis < 3; axis++) {
    if (input[axis] < mesh.bounds[2 * axis] || input[axis] > mesh.bounds[2 * axis + 1])
      return false;
  }
  const votes = [0, 0];
  for (let ray = 1; ray <= MOST_RAYS && Math.max(...votes) < 2; ray++) {
    input[3] = Math.fround(((ray / PLASTIC) % 1) - 0.5) / 4;
    input[4] = Math.fround(((ray / (PLASTIC * PLASTIC)) % 1) - 0.5) / 4;
    input[5] = 1;
    input[6] = 0;
    input[7] = Infinity;
    const places = idsOf(kernel.castAll(bytes));
    if (!grazesAnEdge(mesh, places, input)) votes[places.length % 2]++;
  }
  return votes[1] > votes[0];
}
