import { snappyUncompress } from 'hyparquet/src/snappy.js';
import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import type { Fallback } from '../../../../core/backend/kernel.js';
import type { ParquetKernel } from '../kernel.js';

export const parquetFallback: Fallback<ParquetKernel> = {
  group: 'parquet',
  kernel: {
    expandSnappy(packed, bytes) {
      try {
        snappyUncompress(packed, bytes);
        return 1;
      } catch {
        return 0;
      }
    },
    packSnappy(bytes, packed) {
      const made = snappyCompress(bytes);
      packed.set(made);
      return made.length;
    },
  },
};
