import type { Format } from '../../format.js';

export const FLATGEOBUF: Format = {
  name: 'flatgeobuf',
  title: 'FlatGeobuf file',
  extensions: ['.fgb'],
  holds: 'features',
  binary: true,
  declaresCrs: true,
  // eslint-disable-next-line no-control-regex -- signatures are bytes
  isSigned: (head) => /^fgb[\0-\x08]fgb/.test(head),
  reader: () => import('./read.js'),
  writer: () => import('./write.js'),
};
