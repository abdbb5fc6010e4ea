import { isOtherJson } from '../../foreign.js';
import type { Format } from '../../format.js';

export const GEOJSON: Format = {
  name: 'geojson',
  title: 'GeoJSON',
  extensions: ['.geojson', '.json'],
  holds: 'table',
  layered: true,
  namesCrs: true,
  // eslint-disable-next-line no-control-regex -- RFC 8142 starts each feature with this character
  resembles: (text) => /^[\s\x1e]*(\{\s*["}]|\[\s*[{\]])/.test(text),
  reader: () => import('./read.js'),
  writer: async () => (await import('./write.js')).geojson,
};

export const NDJSON: Format = {
  name: 'ndjson',
  title: 'JSON',
  extensions: ['.ndjson', '.jsonl', '.geojsonl'],
  holds: 'table',
  layered: true,
  reader: () => import('./read.js'),
  writer: async () => (await import('./write.js')).ndjson,
};

export const TOPOJSON: Format = {
  name: 'topojson',
  title: 'TopoJSON',
  extensions: ['.topojson'],
  holds: 'table',
  layered: true,
  isDeclared: (text) => isOtherJson(text) && /"type"\s*:\s*"Topology"/.test(text),
  reader: () => import('./read.js'),
};

/** Records, and the JSON of ArcGIS. The reader tells them from GeoJSON. */
export const JSON_RECORDS: Format = {
  name: 'json',
  title: 'JSON',
  extensions: [],
  holds: 'table',
  layered: true,
  hasGeometryColumns: true,
  reader: () => import('./read.js'),
};
