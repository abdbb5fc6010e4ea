// The header and the index come before the features, which must be in the order of the index. So the
// features wait in a temporary file, and only their boxes are held in memory.
import { closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import { Builder } from 'flatbuffers';
import { batchSize } from '../../../core/backend/batch-size.js';
import { GeometryArray, GeometryBuilder, HAS_M, HAS_Z } from '../../../geometry/array/index.js';
import type { Batch, Field } from '../../../table/index.js';
import { Table } from '../../bytes/flatbuffers.js';
import { temporaryPath } from '../../bytes/stored.js';
import { codeOf, definitionOf } from '../../crs/index.js';
import type { Appender, Layer, Output } from '../../format.js';
import {
  commonType,
  type GeometryKinds,
  kindsOf,
  mergeKinds,
  NO_KINDS,
} from '../../geometry/kinds.js';
import { isEmptyBox, type PackedTree, packTree } from '../../geometry/packed-tree.js';
import { Growable } from '../../growable.js';
import { CHUNK_BYTES } from '../../limits.js';
import { simpleColumn, simpleType } from '../../simple-types.js';
import { readGeometry } from './read-geometry.js';
import {
  COLUMN,
  COLUMN_TYPES,
  CRS,
  ENTRY_BYTES,
  FEATURE,
  HEADER,
  SIGNATURE,
  USUAL_NODE_SIZE,
} from './schema.js';
import { addDoubles, addOffsets, FeatureEncoder, propertyEncoder } from './write-feature.js';

interface Features {
  bytes: Uint8Array;
  lengths: Uint32Array;
  boxes?: Float64Array;
  kinds: GeometryKinds;
}

export const needsTypes = true;

export function encoder(layer: Layer): (batch: Batch) => Features {
  const features = new FeatureEncoder();
  return (batch) => {
    const geometry = layer.hasGeometry ? batch.geometry : undefined;
    const propertiesOf = propertyEncoder(batch.columns().map(simpleColumn));
    const bytes = new Growable(Uint8Array);
    const lengths = new Uint32Array(batch.length).map((_, row) => {
      const feature = features.encode(propertiesOf(row), geometry, row);
      bytes.append(feature);
      return feature.length;
    });
    return { bytes: bytes.take(), lengths, boxes: geometry?.bounds(), kinds: kindsOf(geometry) };
  };
}

function addColumn(builder: Builder, { name, type }: Field): number {
  const title = builder.createString(name);
  const simple = simpleType(type).name;
  builder.startObject(COLUMN.type + 1);
  builder.addFieldOffset(COLUMN.name, title, 0);
  builder.addFieldInt8(
    COLUMN.type,
    COLUMN_TYPES.indexOf(simple === 'date' ? 'timestamp' : simple),
    0,
  );
  return builder.endObject();
}

/** Readers prefer a code to the text, so a system with heights, which has two codes, gets none. */
async function addCrs(builder: Builder, { crs, hasGeometry }: Layer): Promise<number> {
  if (!crs || !hasGeometry) return 0;
  const code = crs.vertical ? undefined : codeOf(crs);
  const text = await definitionOf(crs, code?.code === '4326' ? 'wkt1' : 'wkt2');
  const [authority, wkt] = [code?.authority, text].map((each) => builder.createString(each));
  builder.startObject(CRS.wkt + 1);
  builder.addFieldOffset(CRS.authority, authority, 0);
  builder.addFieldInt32(CRS.code, Number(code?.code) || 0, 0);
  builder.addFieldOffset(CRS.wkt, wkt, 0);
  return builder.endObject();
}

async function headerOf(
  layer: Layer,
  kinds: GeometryKinds,
  count: number,
  extent: Float64Array | undefined,
): Promise<Uint8Array> {
  const builder = new Builder();
  const columns = layer.schema.map((field) => addColumn(builder, field));
  const offsets = [
    [HEADER.name, builder.createString(layer.name)],
    [HEADER.envelope, extent ? addDoubles(builder, extent) : 0],
    [HEADER.columns, addOffsets(builder, columns)],
    [HEADER.crs, await addCrs(builder, layer)],
  ];
  builder.startObject(HEADER.crs + 1);
  for (const [field, offset] of offsets) builder.addFieldOffset(field, offset, 0);
  builder.addFieldInt8(HEADER.geometryType, commonType(kinds), 0);
  builder.addFieldInt8(HEADER.hasZ, kinds.present & HAS_Z ? 1 : 0, 0);
  builder.addFieldInt8(HEADER.hasM, kinds.present & HAS_M ? 1 : 0, 0);
  builder.addFieldInt64(HEADER.count, BigInt(count), 0n);
  builder.addFieldInt16(HEADER.nodeSize, extent ? USUAL_NODE_SIZE : 0, USUAL_NODE_SIZE);
  builder.finishSizePrefixed(builder.endObject());
  return Buffer.concat([Buffer.from(`${SIGNATURE}\x01`, 'latin1'), builder.asUint8Array()]);
}

/** The entries of the index, from the root down. */
function* entriesOf({ order, levels }: PackedTree, lengths: Uint32Array): Generator<Uint8Array> {
  const entry = Buffer.alloc(ENTRY_BYTES);
  for (let level = levels.length - 1, levelEnd = 0; level >= 0; level--) {
    const boxes = levels[level];
    levelEnd += boxes.length / 4;
    for (let at = 0, target = level > 0 ? levelEnd : 0; 4 * at < boxes.length; at++) {
      for (let side = 0; side < 4; side++) entry.writeDoubleLE(boxes[4 * at + side], 8 * side);
      entry.writeUIntLE(target, 32, 6);
      target += level > 0 ? USUAL_NODE_SIZE : lengths[order[at]];
      yield entry;
    }
  }
}

async function writeInChunks(output: Output, pieces: Iterable<Uint8Array>): Promise<void> {
  const chunk = new Growable(Uint8Array);
  for (const piece of pieces) {
    chunk.append(piece);
    if (chunk.length >= batchSize(CHUNK_BYTES)) await output.write(chunk.take());
  }
  await output.write(chunk.take());
}

/** The header says once whether there are heights and measures, so every feature must then have them. */
function withAxes(feature: Buffer, flags: number, features: FeatureEncoder): Uint8Array {
  const record = new Table(feature, 4 + feature.readUInt32LE(4));
  const geometry = record.table(FEATURE.geometry);
  if (!geometry) return feature;
  const builder = new GeometryBuilder();
  readGeometry(builder, geometry, 0);
  const shapes = new GeometryArray(builder.view());
  return features.encode(record.vector(FEATURE.properties, 1), shapes, 0, flags);
}

export async function appender(layer: Layer, output: Output): Promise<Appender<Features>> {
  const spool = openSync(await temporaryPath(output.resources), 'w+');
  output.resources.defer(() => closeSync(spool));
  const [allLengths, allBoxes] = [new Growable(Uint32Array), new Growable(Float64Array)];
  let kinds = NO_KINDS;

  async function end(): Promise<void> {
    const [lengths, boxes] = [allLengths.take(), allBoxes.take()];
    const starts = new Float64Array(lengths.length + 1);
    lengths.forEach((length, row) => (starts[row + 1] = starts[row] + length));
    const isMixed = (kinds.present & kinds.absent) !== 0;
    const features = new FeatureEncoder();
    const featureAt = (row: number): Uint8Array => {
      const feature = Buffer.allocUnsafe(starts[row + 1] - starts[row]);
      readSync(spool, feature, 0, feature.length, starts[row]);
      return isMixed ? withAxes(feature, kinds.present, features) : feature;
    };
    if (isMixed) {
      output.warn(
        'FlatGeobuf gives all features the same axes, so a missing z or m is written as 0',
      );
      for (let row = 0; row < lengths.length; row++) lengths[row] = featureAt(row).length;
    }

    const packed = boxes.length > 0 ? packTree(boxes, USUAL_NODE_SIZE) : undefined;
    const tree = packed && !isEmptyBox(packed.levels.at(-1)!, 0) ? packed : undefined;
    function* everyFeature(): Generator<Uint8Array> {
      for (const row of tree?.order ?? lengths.keys()) yield featureAt(row);
    }
    await output.write(await headerOf(layer, kinds, lengths.length, tree?.levels.at(-1)));
    if (tree) await writeInChunks(output, entriesOf(tree, lengths));
    await writeInChunks(output, everyFeature());
  }

  return {
    append(features) {
      writeFileSync(spool, features.bytes);
      allLengths.append(features.lengths);
      if (features.boxes) allBoxes.append(features.boxes);
      kinds = mergeKinds(kinds, features.kinds);
    },
    end,
  };
}
