import { cannotVouch, type Fallback } from '../../../core/backend/kernel.js';
import type { GlobeKernel } from '../kernel.js';
import { writeUnitVector } from '../sphere.js';

export const globeFallback: Fallback<GlobeKernel> = {
  group: 'globe',
  kernel: {
    vouch: cannotVouch,
    project(positions, points) {
      for (let row = 0; 2 * row < positions.length; row++)
        writeUnitVector(positions[2 * row], positions[2 * row + 1], points, 3 * row);
    },
  },
};
