import type { Format } from '../../format.js';

export const GEOPACKAGE: Format = {
  name: 'geopackage',
  title: 'GeoPackage',
  extensions: ['.gpkg'],
  holds: 'features',
  binary: true,
  declaresCrs: true,
  layered: true,
  isSigned: (head) => head.startsWith('SQLite format 3\0'),
  reader: () => import('./read.js'),
  writer: () => import('./write.js'),
};
