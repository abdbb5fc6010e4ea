import type { Fallback } from '../../core/backend/kernel.js';
import { perBlock } from '../../core/bytes/sections.js';
import { readChain } from '../chain.js';
import type { PlanningKernel } from '../kernel.js';
import { descend } from './descent.js';
import { Linearization } from './linearization.js';

export { Linearization };

const linearizationOf = perBlock((bytes) => new Linearization(readChain(bytes)));

export const planningFallback: Fallback<PlanningKernel> = {
  group: 'planning',
  kernel: {
    descend(chain, target, rows, arrived) {
      const arm = linearizationOf(chain);
      const { length } = arm.values;
      for (let row = 0; row < arrived.length; row++) {
        arm.values.set(rows.subarray(row * length, (row + 1) * length));
        arrived[row] = +descend(arm, target);
        rows.set(arm.values, row * length);
      }
    },
  },
};
