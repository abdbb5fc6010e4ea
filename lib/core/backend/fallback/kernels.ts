import type { ArrayKernel, Fallback } from '../kernel.js';

export const arrayFallback: Fallback<ArrayKernel> = {
  group: 'arrays',
  kernel: {
    findBeyond(values, limit) {
      let at = 0;
      while (at < values.length && Math.abs(values[at]) <= limit) at++;
      return at;
    },
    prepare: () => 0,
  },
};
