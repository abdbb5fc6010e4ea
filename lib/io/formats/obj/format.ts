import type { Format } from '../../format.js';

export const OBJ: Format = {
  name: 'obj',
  title: 'OBJ file',
  extensions: ['.obj'],
  holds: 'mesh',
  resembles: (text) => /^v[ \t]+[-+.\d]/m.test(text),
  reader: () => import('./read.js'),
};
