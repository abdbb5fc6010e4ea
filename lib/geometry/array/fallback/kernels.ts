import type { Fallback } from '../../../core/backend/kernel.js';
import type { WkbKernel } from '../kernel.js';

/** The twin of the kernel is `WkbReader`, to which this leaves every row. */
export const wkbFallback: Fallback<WkbKernel> = {
  group: 'wkb',
  kernel: { readPlainRows: () => 0 },
};
