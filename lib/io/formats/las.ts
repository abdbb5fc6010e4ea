// ASPRS LAS 1.0 to 1.4, point formats 0 to 10.
import { chooseAxes, picksColumns } from '../axes.js';
import { type Settings, spell, warn } from '../options.js';
import { type Field, type RecordLayout, type Scalar, SCALAR_BYTES } from '../records.js';
import { distinctNames } from '../rows.js';
import type { Source } from '../source.js';
import { type RawStream, recordBatches } from '../stream.js';
import {
  EXTRA_BYTES_RECORD,
  GEO_KEYS_RECORD,
  type LasHeader,
  POINT_FORMATS,
  readHeader,
  textAt,
  WKT_RECORD,
} from './las-header.js';

const LEGACY_FIELDS: Record<string, Field> = {
  return_number: { type: 'uint8', offset: 14, bits: [0, 3] },
  number_of_returns: { type: 'uint8', offset: 14, bits: [3, 3] },
  classification: { type: 'uint8', offset: 15, bits: [0, 5] },
  scan_angle: { type: 'int8', offset: 16 },
  user_data: { type: 'uint8', offset: 17 },
  point_source_id: { type: 'uint16', offset: 18 },
};
const EXTENDED_FIELDS: Record<string, Field> = {
  return_number: { type: 'uint8', offset: 14, bits: [0, 4] },
  number_of_returns: { type: 'uint8', offset: 14, bits: [4, 4] },
  classification: { type: 'uint8', offset: 16 },
  scan_angle: { type: 'int16', offset: 18, scale: [0.006, 0] },
  user_data: { type: 'uint8', offset: 17 },
  point_source_id: { type: 'uint16', offset: 20 },
};
const EXTRA_TYPES: Scalar[] = [
  'uint8',
  'int8',
  'uint16',
  'int16',
  'uint32',
  'int32',
  'uint64',
  'int64',
  'float32',
  'float64',
];

/** The attributes that the Extra Bytes record describes, 192 bytes for each. */
function extraFields({ records, stride, extraBytes }: LasHeader): [string, Field][] {
  const described = records.get(EXTRA_BYTES_RECORD);
  const fields: [string, Field][] = [];
  for (
    let at = 0, offset = stride - extraBytes;
    described && at + 192 <= described.length;
    at += 192
  ) {
    const [code, options] = [described[at + 2], described[at + 3]];
    if (code === 0) offset += options;
    // Codes from 11 to 30 are pairs and triples of the first ten.
    const length = Math.min(3, Math.ceil(code / 10));
    for (let place = 0; place < length; place++) {
      const type = EXTRA_TYPES[(code - 1) % 10];
      if (offset + SCALAR_BYTES[type] > stride) return fields;
      const factor = options & 8 ? described.readDoubleLE(at + 112 + 8 * place) : 1;
      const addend = options & 16 ? described.readDoubleLE(at + 136 + 8 * place) : 0;
      const name = textAt(described, at + 4, 32) + (length > 1 ? `_${place}` : '');
      const scaled = options & 24 && Number.isFinite(factor + addend);
      fields.push([name, scaled ? { type, offset, scale: [factor, addend] } : { type, offset }]);
      offset += SCALAR_BYTES[type];
    }
  }
  return fields;
}

function fieldsOf(header: LasHeader, source: Source): [string, Field][] {
  const { bytes, pointFormat } = header;
  const { time, colour, infrared } = POINT_FORMATS[pointFormat];
  const fields = ['x', 'y', 'z'].map((name, axis): [string, Field] => {
    const scale: [number, number] = [
      bytes.readDoubleLE(131 + 8 * axis),
      bytes.readDoubleLE(155 + 8 * axis),
    ];
    if (!scale.every(Number.isFinite))
      throw source.error(`the scale or offset of ${name} is not a number`);
    return [name, { type: 'int32', offset: 4 * axis, scale }];
  });
  fields.push(['intensity', { type: 'uint16', offset: 12 }]);
  fields.push(...Object.entries(pointFormat < 6 ? LEGACY_FIELDS : EXTENDED_FIELDS));
  if (time) fields.push(['gps_time', { type: 'float64', offset: time }]);
  if (colour)
    ['red', 'green', 'blue'].forEach((name, at) =>
      fields.push([name, { type: 'uint16', offset: colour + 2 * at }]),
    );
  if (infrared) fields.push(['nir', { type: 'uint16', offset: infrared }]);
  return fields;
}

function declaresDegrees({ records }: LasHeader): boolean {
  const keys = records.get(GEO_KEYS_RECORD);
  // GeoTIFF key 1024 is the model type, of which 2 is geographic.
  for (let at = 8; keys && at + 8 <= keys.length; at += 8)
    if (keys.readUInt16LE(at) === 1024) return keys.readUInt16LE(at + 6) === 2;
  return /^\s*(COMP\w+\["[^"]*",\s*)?GEOG/.test(records.get(WKT_RECORD)?.toString('latin1') ?? '');
}

export async function openLas(source: Source, settings: Settings): Promise<RawStream> {
  const header = await readHeader(source);
  const { count, stride, bytes } = header;
  const standard = fieldsOf(header, source);
  const named = [...standard, ...extraFields(header)];
  const layout: RecordLayout = {
    kind: 'records',
    stride,
    littleEndian: true,
    fields: named.map(([, field]) => field),
  };
  const chosen = picksColumns(settings) || settings.z !== undefined;
  const axes = chooseAxes(
    source,
    (chosen ? named : standard).map(([name]) => name),
    settings,
  );
  if (declaresDegrees(header) && settings.geographic === undefined && !chosen) {
    const options = `${spell(settings, 'geographic', true)} for metres on the globe, or ${spell(settings, 'geographic', false)}`;
    warn(
      settings,
      `${source.name}: x and y are degrees, but are read as Cartesian; use ${options}`,
    );
  }
  const what = `${count} points`;
  // Extended records follow the points, and must not be taken for more of them.
  const extendedAt =
    bytes[25] === 4 && bytes.readUInt32LE(243) > 0 ? Number(bytes.readBigUInt64LE(235)) : 0;
  if (
    !header.compressed &&
    extendedAt >= header.pointsAt &&
    header.pointsAt + count * stride > extendedAt
  )
    throw source.truncated(what);
  const records = header.compressed
    ? (await import('./laz.js')).lazRecords(source, header)
    : source.records(count, stride, what);
  return {
    axes,
    columns: distinctNames(named.map(([name]) => name)),
    layout,
    batches: recordBatches(records, layout, axes),
  };
}
