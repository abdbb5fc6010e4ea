import type { Format } from '../../format.js';

export const SHAPEFILE: Format = {
  name: 'shapefile',
  title: 'Shapefile',
  extensions: ['.shp'],
  holds: 'features',
  binary: true,
  declaresCrs: true,
  // eslint-disable-next-line no-control-regex -- signatures are bytes
  isSigned: (head) => /^\0\0\x27\x0a[^]{24}\xe8\x03\0\0/.test(head),
  reader: () => import('./read.js'),
};
