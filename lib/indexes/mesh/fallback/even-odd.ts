import { HitList } from '../../../core/buffers/hit-list.js';
import { idsOf, input } from '../../../core/buffers/scratch.js';
import { grazesAnEdge } from '../hits.js';
import type { Mesh } from '../layout.js';
import { trace } from './trace.js';

/** The plastic number, whose powers give a sequence that covers a square evenly. */
const PLASTIC = 1.324717957244746;
const MOST_RAYS = 32;

const hits = new HitList();

/**
 * Whether the point in the scratch input, which is not on the surface, is inside it.
 *
 * Each ray counts its crossings exactly, but may leave through a seam that rounding left open. Seams
 * tend to lie in the planes of the axes, so the rays are oblique, and two of them must agree.
 */
export function isEnclosed(mesh: Mesh, copies: Uint32Array | undefined): boolean {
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
    hits.clear();
    trace(mesh, input, false, hits);
    const places = idsOf(hits.answer());
    const count = places.reduce((sum, place) => sum + 1 + (copies?.[place] ?? 0), 0);
    if (!grazesAnEdge(mesh, places, input)) votes[count % 2]++;
  }
  return votes[1] > votes[0];
}
