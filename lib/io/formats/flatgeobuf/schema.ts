// FlatGeobuf 3: the signature, a header, a packed R-tree, and the features.
import type { TypeName } from '../../../table/index.js';

export const SIGNATURE = 'fgb\x03fgb';

/** The places of the fields in the schema's tables of FlatBuffers. */
export const HEADER = {
  name: 0,
  envelope: 1,
  geometryType: 2,
  hasZ: 3,
  hasM: 4,
  columns: 7,
  count: 8,
  nodeSize: 9,
  crs: 10,
};
export const COLUMN = { name: 0, type: 1 };
export const CRS = { authority: 0, code: 1, wkt: 4 };
export const FEATURE = { geometry: 0, properties: 1, columns: 2 };
export const GEOMETRY = { ends: 0, xy: 1, z: 2, m: 3, type: 6, parts: 7 };

/** The column types by their numbers. From `string` on, a value has its length in front. */
export const COLUMN_TYPES: TypeName[] = [
  ...(['int8', 'uint8', 'bool', 'int16', 'uint16', 'int32', 'uint32', 'int64', 'uint64'] as const),
  ...(['float32', 'float64', 'string', 'json', 'timestamp', 'binary'] as const),
];

/** An entry of the index: a box, and the place of its first child or the offset of its feature. */
export const ENTRY_BYTES = 40;
export const USUAL_NODE_SIZE = 16;
