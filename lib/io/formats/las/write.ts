// ASPRS LAS. A LAS source hands on its version, its identifiers and its variable-length records.
import { FormatError } from '../../../core/base/errors.js';
import type { Write } from '../../bytes/atomic-file.js';
import { type Crs, declaredCrs } from '../../crs/index.js';
import { declarationOf } from '../../origin.js';
import { crsOf, crsRecord, describesCrs, isInDegrees, prefersWkt, WKT_BIT } from './crs.js';
import { describesExtraBytes, EXTRA_BYTES, scalesOf } from './fields.js';
import {
  EXTENDED_HEADER_BYTES,
  HEADER_BYTES,
  type LasHeader,
  POINT_FORMATS,
  RECORD_HEADER_BYTES,
  type VariableRecord,
} from './header.js';
import { recordLayoutOf, recordsOf } from '../../packed-rows.js';
import { gather } from '../../records.js';
import { type Cloud, type CloudPart, rangeOf, systemOf } from '../../clouds/cloud.js';
import { chooseGrids, type Grid } from './grid.js';
import { copiedPoints, fill, type LasPoints, madePoints } from './points.js';

/** Bits of the global encoding. */
const [STANDARD_TIME_BIT, WAVEFORM_BITS] = [1, 6];
const WAVEFORM_FORMATS = [4, 5, 9, 10];
const DAY = 86_400_000;

/** Compression, spatial indexes and waveforms, which are true only of the source's own bytes. */
const describesLayout = ({ user, id }: VariableRecord): boolean =>
  ['laszip encoded', 'copc', 'entwine'].includes(user) ||
  (user === 'LAStools' && id === 30) ||
  (user === 'LASF_Spec' && id === 0xffff);

/** The records of the coordinate system, and whether they are WKT. */
async function crsRecords(
  cloud: Cloud,
  sources: LasHeader[],
  pointFormat: number,
): Promise<[VariableRecord[], boolean]> {
  let declaration: Pick<Crs, 'name' | 'wkt' | 'definition'> | undefined = systemOf(cloud);
  for (const source of cloud.replacesCrs ? [] : sources) {
    const own = await crsOf(source);
    if (!own) continue;
    if (pointFormat < 6 || prefersWkt(source))
      return [source.records.filter(describesCrs), prefersWkt(source)];
    declaration = await declaredCrs(declarationOf({ ...own, crs: own.text }) ?? own.text);
    break;
  }
  if (!declaration) return [[], false];
  const crs = await declaredCrs(declaration.wkt ?? declaration.definition ?? declaration.name);
  const made = await crsRecord({ ...crs, wkt: declaration.wkt }, pointFormat);
  if (made) return [[made.record], made.byWkt];
  cloud.warn(
    `LAS needs a coordinate system (CRS) as WKT or an EPSG code, so ${crs.name} is left out`,
  );
  return [[], false];
}

function encoded({ user, id, description, payload, extended }: VariableRecord): Buffer {
  const head = Buffer.alloc(extended ? EXTENDED_HEADER_BYTES : RECORD_HEADER_BYTES);
  head.write(user, 2, 16);
  head.writeUInt16LE(id, 18);
  head.writeUIntLE(payload.length, 20, extended ? 6 : 2);
  head.write(description, head.length - 32, 32);
  return Buffer.concat([head, payload]);
}

/** The header's fields that say what the file is and who made it. */
function identity(minor: number, source: LasHeader | undefined): Buffer {
  const header = Buffer.alloc(HEADER_BYTES[minor]);
  // The source id, the global encoding and the project's GUID; in 1.5, also the offset of times.
  source?.bytes.copy(header, 4, 4, 24);
  if (minor === 5 && source?.bytes.length === header.length) source.bytes.copy(header, 391, 391);
  header.write('LASF');
  header[6] &= ~(WAVEFORM_BITS | WKT_BIT);
  header.set([1, minor], 24);
  header.write(source ? 'MODIFICATION' : 'OTHER', 26);
  header.write('Orthant', 58);
  const now = new Date();
  header.writeUInt16LE(
    Math.floor((now.getTime() - Date.UTC(now.getUTCFullYear(), 0, 0)) / DAY),
    90,
  );
  header.writeUInt16LE(now.getUTCFullYear(), 92);
  header.writeUInt16LE(header.length, 94);
  return header;
}

/** Writes the counts, the scales and the bounds of the points into a header. */
function describePoints(header: Buffer, points: LasPoints, grids: Grid[]): void {
  const { pointFormat, stride, chunks, coordinates } = points;
  const { time } = POINT_FORMATS[pointFormat];
  const minor = header[25];
  const returns = new Array<number>(16).fill(0);
  let [earliest, latest] = [Infinity, -Infinity];
  for (const records of chunks) {
    for (let at = 0; at < records.length; at += stride) {
      returns[records[at + 14] & (pointFormat < 6 ? 7 : 15)]++;
      const seconds = minor === 5 && time ? records.readDoubleLE(at + time) : 0;
      if (seconds) [earliest, latest] = [Math.min(earliest, seconds), Math.max(latest, seconds)];
    }
  }
  header[104] = pointFormat;
  header.writeUInt16LE(stride, 105);
  const counts = [coordinates[0].length, ...returns.slice(1)];
  if (pointFormat < 6)
    counts.slice(0, 6).forEach((count, at) => header.writeUInt32LE(count, 107 + 4 * at));
  if (minor >= 4) counts.forEach((count, at) => header.writeUIntLE(count, 247 + 8 * at, 6));
  if (latest >= earliest)
    [latest, earliest].forEach((value, at) => header.writeDoubleLE(value, 375 + 8 * at));
  grids.forEach(([step, offset], axis) => {
    const [min, max] = rangeOf(coordinates[axis]).map(
      (value) => Math.round((value - offset) / step) * step + offset,
    );
    header.writeDoubleLE(step, 131 + 8 * axis);
    header.writeDoubleLE(offset, 155 + 8 * axis);
    header.writeDoubleLE(max, 179 + 16 * axis);
    header.writeDoubleLE(min, 187 + 16 * axis);
  });
}

function warnOfSources(sources: LasHeader[], cloud: Cloud): void {
  if (sources.some(({ pointFormat }) => WAVEFORM_FORMATS.includes(pointFormat)))
    cloud.warn('the waveforms of the points are left out');
  const timed = sources.filter(({ pointFormat }) => POINT_FORMATS[pointFormat].time);
  if (new Set(timed.map(({ bytes }) => bytes[6] & STANDARD_TIME_BIT)).size > 1)
    cloud.warn(
      'some files have GPS week time and some standard time; the header says what the first has',
    );
}

/** A search may have been made in another system, or on other columns, than the file's own. */
function asStored(part: CloudPart): CloudPart | undefined {
  const { origin, table, rows } = part;
  const layout = table && recordLayoutOf(table);
  if (!origin?.las || !table || !layout || !rows) return undefined;
  const axes = [0, 1, 2];
  const unchanged = origin.axes.join() === axes.join();
  const points = unchanged
    ? part.points
    : gather(recordsOf(table, rows, layout.stride), layout, axes);
  return { ...part, points, origin: { ...origin, axes } };
}

export async function writeLas(write: Write, given: Cloud): Promise<void> {
  const stored = given.parts.flatMap((part) => asStored(part) ?? []);
  const cloud =
    stored.length === given.parts.length
      ? { ...given, parts: stored, dimensions: 3, geographic: false }
      : { ...given, replacesCrs: given.crs !== undefined };
  const sources = cloud.parts.flatMap(({ origin }) => origin?.las ?? []);
  warnOfSources(sources, cloud);
  const points = copiedPoints(cloud) ?? madePoints(cloud);
  if (points.stride > 0xffff) throw new FormatError('there are too many columns for a LAS point');
  const crs = systemOf(cloud);
  const degrees = crs?.kind
    ? crs.kind === 'geographic'
    : (cloud.geographic ?? false) || isInDegrees(crs?.wkt ?? crs?.name ?? '');
  const grids = chooseGrids(points.coordinates, sources.map(scalesOf), degrees, cloud);
  grids.forEach((scale, axis) =>
    fill(points, { type: 'int32', offset: 4 * axis, scale }, points.coordinates[axis]),
  );

  const [ofCrs, byWkt] = await crsRecords(cloud, sources, points.pointFormat);
  const inherited = (sources.at(0)?.records ?? []).filter(
    (record) => !describesLayout(record) && !describesCrs(record) && !describesExtraBytes(record),
  );
  const records = [...ofCrs, ...inherited];
  const payload = Buffer.concat(points.descriptors);
  if (payload.length > 0)
    records.push({ ...EXTRA_BYTES, description: '', payload, extended: payload.length > 0xffff });
  const before = records.filter(({ extended }) => !extended).map(encoded);
  const after = records.filter(({ extended }) => extended).map(encoded);

  const recent = sources.length === 0 || byWkt || after.length > 0 || points.pointFormat >= 6;
  const header = identity(
    Math.max(recent ? 4 : 2, ...sources.map(({ minor }) => minor)),
    sources.at(0),
  );
  if (byWkt || (points.pointFormat >= 6 && ofCrs.length === 0)) header[6] |= WKT_BIT;
  describePoints(header, points, grids);
  const pointsAt = before.reduce((sum, { length }) => sum + length, header.length);
  header.writeUInt32LE(pointsAt, 96);
  header.writeUInt32LE(before.length, 100);
  if (after.length > 0) {
    header.writeUIntLE(pointsAt + points.coordinates[0].length * points.stride, 235, 6);
    header.writeUInt32LE(after.length, 243);
  }
  for (const bytes of [header, ...before, ...points.chunks, ...after]) await write(bytes);
}
