import type { Format } from '../../format.js';

export const PARQUET: Format = {
  name: 'parquet',
  title: 'Parquet file',
  extensions: ['.parquet', '.geoparquet'],
  holds: 'table',
  binary: true,
  declaresCrs: true,
  hasGeometryColumns: true,
  // eslint-disable-next-line no-control-regex -- signatures are bytes
  isSigned: (head) => /^PAR[1E][\x15\0-\x08]/.test(head),
  writer: () => import('./write.js'),
  reader: () => import('./read.js'),
};
