import { arrayFallback } from '../backend/fallback/kernels.js';
import type { ArrayKernel } from '../backend/kernel.js';
import { FormatError } from '../base/errors.js';
import { MAX_DIMENSIONS } from '../base/limits.js';

/** How an index stores coordinates and computes with them. */
export type Precision = 'float32' | 'float64' | 'int32';

// Places in these two lists are saved, so new entries go last.
export const PRECISIONS: readonly Precision[] = ['float32', 'float64', 'int32'];
const KINDS = [
  'KdTree',
  'GeoIndex',
  'MutableKdTree',
  'MutableGeoIndex',
  'RTree',
  'PolygonIndex',
  'BallTree',
  'VpTree',
  'Capt',
  'VoxelTable',
  'Bvh',
  'MeshBvh',
  'FeatureIndex',
] as const;
export type Kind = (typeof KINDS)[number];

export const FORMAT_VERSION = 1;
export const HEADER_BYTES = 128;
/** From here to the end of the header, each kind of index keeps fields of its own. */
export const OWN_FIELDS_OFFSET = 48;

const MAGIC = 0x4854524f; // "ORTH"
const AT = {
  magic: 0,
  version: 4,
  kind: 6,
  byteLength: 8,
  checksum: 16,
  size: 24,
  dimensions: 28,
  precision: 32,
  metric: 33,
  dimensionless: 34,
  ellipsoid: 35,
  gap: 36,
  metricParameter: 40,
};

/** What every index records about itself; see docs/format/README.md. */
export interface Header {
  readonly kind: Kind;
  readonly size: number;
  readonly dimensions: number;
  readonly precision: Precision;
  /** Made from no rows and no `dimensions`, so that a query of any dimension suits it. */
  readonly dimensionless?: boolean;
  readonly metric?: number;
  readonly metricParameter?: number;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, HEADER_BYTES);
}

export function writeSize(view: DataView, size: number): void {
  view.setUint32(AT.size, size, true);
}

/** Whether the index was saved while it measured with the `earth` option. */
export function savedOnEllipsoid(bytes: Uint8Array): boolean {
  return bytes[AT.ellipsoid] !== 0;
}

export function markEllipsoid(bytes: Uint8Array, onEllipsoid: boolean): Uint8Array {
  bytes[AT.ellipsoid] = Number(onEllipsoid);
  return bytes;
}

/** The bytes between the header and the first array, which are none unless it is a snapshot. */
export function gapOf(bytes: Uint8Array): number {
  const at = AT.gap;
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

export function writeGap(bytes: Uint8Array, gap: number): void {
  viewOf(bytes).setUint32(AT.gap, gap, true);
}

export function writeHeader(bytes: Uint8Array, header: Header): void {
  const view = viewOf(bytes);
  view.setUint32(AT.magic, MAGIC, true);
  view.setUint16(AT.version, FORMAT_VERSION, true);
  view.setUint16(AT.kind, KINDS.indexOf(header.kind), true);
  view.setFloat64(AT.byteLength, bytes.length, true);
  writeSize(view, header.size);
  view.setUint32(AT.dimensions, header.dimensions, true);
  view.setUint8(AT.precision, PRECISIONS.indexOf(header.precision));
  view.setUint8(AT.metric, header.metric ?? 0);
  view.setUint8(AT.dimensionless, header.dimensionless ? 1 : 0);
  view.setFloat64(AT.metricParameter, header.metricParameter ?? 0, true);
}

export function readHeader(bytes: Uint8Array): Header {
  const view = viewOf(bytes);
  const header = {
    kind: KINDS[view.getUint16(AT.kind, true)],
    size: view.getUint32(AT.size, true),
    dimensions: view.getUint32(AT.dimensions, true),
    precision: PRECISIONS[view.getUint8(AT.precision)],
    metric: view.getUint8(AT.metric),
    dimensionless: view.getUint8(AT.dimensionless) !== 0,
    metricParameter: view.getFloat64(AT.metricParameter, true),
  };
  const { kind, precision, dimensions, dimensionless, size } = header;
  if (
    !kind ||
    !precision ||
    dimensions < 1 ||
    dimensions > MAX_DIMENSIONS ||
    (dimensionless && size > 0)
  ) {
    throw new FormatError('the header of this index is damaged');
  }
  return header;
}

/** The checks that need no aligned memory. */
export function checkEnvelope(bytes: Uint8Array): void {
  if (bytes.length < HEADER_BYTES || viewOf(bytes).getUint32(AT.magic, true) !== MAGIC) {
    throw new FormatError('these bytes are not a saved Orthant index');
  }
  const view = viewOf(bytes);
  const version = view.getUint16(AT.version, true);
  if (version !== FORMAT_VERSION) {
    throw new FormatError(
      `this index has format version ${version}, and this Orthant reads version ${FORMAT_VERSION}` +
        (version > FORMAT_VERSION ? '; upgrade Orthant to open it' : ''),
    );
  }
  if (gapOf(bytes) !== 0) throw new FormatError('the header of this index is damaged');
  const length = view.getFloat64(AT.byteLength, true);
  if (length !== bytes.length || length % 8 !== 0) {
    throw new FormatError(`this index should have ${length} bytes, but has ${bytes.length}`);
  }
}

/** Covers all but the checksum's own field. */
function sumOf(bytes: Uint8Array, kernel: ArrayKernel): Uint32Array {
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  const sums = new Uint32Array(2);
  kernel.checksum(words.subarray(0, AT.checksum / 4), sums);
  kernel.checksum(words.subarray(AT.size / 4), sums);
  return sums;
}

export function seal(bytes: Uint8Array, kernel = arrayFallback.kernel): Uint8Array {
  sumOf(bytes, kernel).forEach((sum, i) => viewOf(bytes).setUint32(AT.checksum + 4 * i, sum, true));
  return bytes;
}

export function checkSeal(bytes: Uint8Array, kernel: ArrayKernel): void {
  if (
    sumOf(bytes, kernel).some(
      (sum, i) => viewOf(bytes).getUint32(AT.checksum + 4 * i, true) !== sum,
    )
  ) {
    throw new FormatError('this index is damaged: its checksum does not match');
  }
}
