import type { ArrayKernel, Fallback } from '../kernel.js';

export const arrayFallback: Fallback<ArrayKernel> = {
  group: 'arrays',
  kernel: {
    findBeyond(values, limit) {
      let at = 0;
      while (at < values.length && Math.abs(values[at]) <= limit) at++;
      return at;
    },
    checksum(words, sums) {
      let even = 0x243f6a88;
      let odd = 0x13198a2e;
      for (let i = 0; i < words.length; i += 2) {
        even = Math.imul(even ^ words[i], 0x9e3779b1);
        even = (even << 13) | (even >>> 19);
        odd = Math.imul(odd ^ words[i + 1], 0x9e3779b1);
        odd = (odd << 13) | (odd >>> 19);
      }
      sums[0] ^= even;
      sums[1] ^= odd;
    },
    prepare: () => 0,
  },
};
