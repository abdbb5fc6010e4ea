import type { Format } from '../../format.js';

export const PCD: Format = {
  name: 'pcd',
  title: 'PCD file',
  extensions: ['.pcd'],
  holds: 'cloud',
  binary: true,
  isSigned: (head) => /^(FIELDS|COLUMNS) /m.test(head) && /^DATA (ascii|binary)/m.test(head),
  reader: () => import('./read.js'),
  cloudWriter: async (...given) => (await import('./write.js')).writePcd(...given),
};
