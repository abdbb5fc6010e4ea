import { xmlRoot } from '../../foreign.js';
import type { Format } from '../../format.js';

export const GPX: Format = {
  name: 'gpx',
  title: 'GPX file',
  extensions: ['.gpx'],
  holds: 'features',
  layered: true,
  isDeclared: (text) => xmlRoot(text) === 'gpx',
  reader: () => import('./read.js'),
};
