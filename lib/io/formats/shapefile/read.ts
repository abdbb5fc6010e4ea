// Esri Shapefile: the shapes of .shp, the rows of .dbf, and the system of .prj.
import type { Feature, Geometry } from '../../geojson-types.js';
import { checkHeap, POSITION_BYTES } from '../../heap.js';
import { CHUNK_BYTES, MAX_HEADER_BYTES, MAX_LINE_BYTES } from '../../limits.js';
import { guarded, type OpenFile } from '../../open-file.js';
import { type Settings, warn } from '../../options.js';
import type { Source } from '../../bytes/source.js';
import { Batcher, feature, featureReading, type RawFeatures } from '../../feature-batch.js';
import type { Reading } from '../../format.js';
import { openDbase } from './dbase.js';
import { lineOfParts, polygonOfRings } from '../../geometry/rings.js';

const HEADER_BYTES = 100;
const FILE_CODE = 9994;
/** Types with heights are 10 more than these, and those with only measures 20 more. */
const [POINT, LINES, RINGS, POINTS] = [1, 3, 5, 8];
const MULTIPATCH = 31;

function shapeOf(bytes: Buffer, source: Source): Geometry | null {
  const code = bytes.readInt32LE(0);
  if (code === 0) return null;
  if (code === MULTIPATCH)
    throw source.error(
      'it holds multipatches, which Orthant does not read; convert it with `ogr2ogr -nlt MULTIPOLYGON out.gpkg FILE` (GDAL)',
    );
  const type = code % 10;
  if (code > 28 || ![POINT, LINES, RINGS, POINTS].includes(type))
    throw new RangeError(`there is no shape type ${code}`);
  const hasZ = code > 10 && code < 20;
  const position = (at: number, heightAt: number): number[] =>
    hasZ
      ? [bytes.readDoubleLE(at), bytes.readDoubleLE(at + 8), bytes.readDoubleLE(heightAt)]
      : [bytes.readDoubleLE(at), bytes.readDoubleLE(at + 8)];
  if (type === POINT) return { type: 'Point', coordinates: position(4, 20) };

  const parts = type === POINTS ? 0 : bytes.readUInt32LE(36);
  const count = bytes.readUInt32LE(type === POINTS ? 36 : 40);
  const pointsAt = type === POINTS ? 40 : 44 + 4 * parts;
  // The heights follow the points and their own range.
  const heightsAt = pointsAt + 16 * count + 16;
  if (pointsAt + 16 * count > bytes.length)
    throw new RangeError('a shape is longer than its record');
  const run = (start: number, end: number): number[][] => {
    if (start > end || end > count) throw new RangeError('the parts of a shape are out of order');
    const positions = [];
    for (let at = start; at < end; at++)
      positions.push(position(pointsAt + 16 * at, heightsAt + 8 * at));
    return positions;
  };
  if (type === POINTS) return { type: 'MultiPoint', coordinates: run(0, count) };
  const startOf = (part: number): number =>
    part < parts ? bytes.readUInt32LE(44 + 4 * part) : count;
  const runs = Array.from({ length: parts }, (_, part) => run(startOf(part), startOf(part + 1)));
  return type === LINES ? lineOfParts(runs) : polygonOfRings(runs);
}

/** Where each record starts, by the .shx file. An edited .shp may have dead records and gaps. */
async function* indexedStarts(index: Source): AsyncGenerator<number[], void> {
  const header = await index.read(HEADER_BYTES, 'a Shapefile header');
  const count = Math.floor((2 * header.readUInt32BE(24) - HEADER_BYTES) / 8);
  for await (const bytes of index.records(count, 8, `${count} records`))
    yield Array.from({ length: bytes.length / 8 }, (_, at) => 2 * bytes.readUInt32BE(8 * at));
}

function* successiveStarts(source: Source, length: number): Generator<number, void> {
  while (source.position + 8 <= length) yield source.position;
}

async function* readShapefile(
  file: OpenFile,
  settings: Settings,
): AsyncGenerator<RawFeatures, void> {
  const { source, fileName, sibling } = file;
  const header = await source.read(HEADER_BYTES, 'a Shapefile header');
  if (header.readInt32BE(0) !== FILE_CODE) throw source.error('this is not a Shapefile');
  const length = 2 * header.readUInt32BE(24);
  source.expect(length - HEADER_BYTES, 'all of its shapes');

  const part = async (extension: string): Promise<Source | undefined> =>
    sibling?.(fileName.replace(/(\.shp)?(\.gz)?$/i, extension));
  const text = async (extension: string): Promise<string | undefined> =>
    (await (await part(extension))?.peek(MAX_HEADER_BYTES))?.toString().trim() || undefined;
  const [system, codePage, table, index] = [
    await text('.prj'),
    await text('.cpg'),
    await part('.dbf'),
    await part('.shx'),
  ];
  if (!table)
    warn(
      settings,
      `${source.name}: there is no .dbf file with it, so the shapes have no columns${sibling ? '' : '; give its path, or a ZIP archive of all the parts'}`,
    );
  const rows = table && (await openDbase(table, codePage, settings));
  yield { features: [], systems: system ? [system] : [] };

  const batch = new Batcher<Feature>();
  let count = 0;
  for await (const starts of index ? indexedStarts(index) : [successiveStarts(source, length)]) {
    for (const start of starts) {
      count++;
      if (start < source.position)
        throw source.error(
          'its shapes are out of order, as after an edit; write it again with `ogr2ogr out.gpkg FILE` (GDAL)',
        );
      if (start > source.position) await source.skip(start - source.position, 'all of its shapes');
      const size = 2 * (await source.read(8, 'all of its shapes')).readUInt32BE(4);
      if (size > MAX_LINE_BYTES)
        throw source.error(
          `shape ${count} is larger than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`,
        );
      if (size > CHUNK_BYTES) checkHeap(source, (size / 16) * POSITION_BYTES);
      const bytes = await source.read(size, 'all of its shapes');
      if (rows && count > rows.count)
        throw source.error(`it has more shapes than the ${rows.count} rows of its .dbf file`);
      const properties = rows ? await rows.next() : {};
      if (
        properties &&
        batch.add(feature(shapeOf(bytes, source), properties), size + (rows?.stride ?? 0))
      )
        yield { features: batch.take() };
    }
  }
  if (rows && count < rows.count)
    throw source.error(`it has ${count} shapes, but its .dbf file has ${rows.count} rows`);
  yield { features: batch.take() };
}

export function open(file: OpenFile, settings: Settings): Reading {
  return featureReading(
    file.source,
    guarded(file.source, 'Shapefile', readShapefile(file, settings)),
  );
}
