import type { Format } from '../../format.js';

export const XYZ: Format = {
  name: 'xyz',
  title: 'XYZ file',
  extensions: ['.xyz', '.pts'],
  holds: 'table',
  positional: true,
  reader: () => import('./read.js'),
  cloudWriter: async (...given) => (await import('./write.js')).writeXyz(...given),
};
