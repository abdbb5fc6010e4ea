import { xmlRoot } from '../../foreign.js';
import type { Format } from '../../format.js';

export const KML: Format = {
  name: 'kml',
  title: 'KML file',
  extensions: ['.kml'],
  holds: 'features',
  layered: true,
  isDeclared: (text) => /^(kml|Document|Folder|Placemark)$/.test(xmlRoot(text) ?? ''),
  reader: () => import('./read.js'),
};
