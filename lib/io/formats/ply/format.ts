import type { Format } from '../../format.js';

export const PLY: Format = {
  name: 'ply',
  title: 'PLY file',
  extensions: ['.ply'],
  holds: 'cloud or mesh',
  binary: true,
  isSigned: (head) => /^ply[ \t]*[\r\n]/i.test(head),
  reader: () => import('./read.js'),
  cloudWriter: async (...given) => (await import('./write.js')).writePly(...given),
};
