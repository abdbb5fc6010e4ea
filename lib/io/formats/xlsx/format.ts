import type { Format } from '../../format.js';

export const XLSX: Format = {
  name: 'xlsx',
  title: 'xlsx workbook',
  extensions: ['.xlsx', '.xlsm'],
  holds: 'table',
  hasGeometryColumns: true,
  zipped: {
    marker: 'xl/workbook.xml',
    unpack: async (...given) => (await import('./sheet.js')).sheetAsText(...given),
  },
  reader: () => import('./read.js'),
};
