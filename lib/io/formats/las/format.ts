import type { Format } from '../../format.js';

export const LAS: Format = {
  name: 'las',
  title: 'LAS file',
  extensions: ['.las', '.laz'],
  holds: 'cloud',
  binary: true,
  isSigned: (head) => head.startsWith('LASF') && head.includes('\0'),
  reader: () => import('./read.js'),
  cloudWriter: async (...given) => (await import('./write.js')).writeLas(...given),
};
