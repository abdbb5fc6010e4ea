import type { Format } from '../../format.js';

export const CSV: Format = {
  name: 'csv',
  title: 'text',
  extensions: ['.csv', '.tsv'],
  holds: 'table',
  hasGeometryColumns: true,
  resembles: () => true,
  reader: () => import('./read.js'),
  writer: async () => (await import('./write.js')).csv,
};

/** Only for writing. The reader of CSV finds the delimiter itself. */
export const TSV: Format = {
  name: 'tsv',
  title: 'text',
  extensions: ['.tsv'],
  holds: 'table',
  writer: async () => (await import('./write.js')).tsv,
};
