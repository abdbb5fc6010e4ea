// The Stanford polygon format: elements in the header's order, as text or in either byte order.
import { chooseAxes } from '../../axes.js';
import { Growable } from '../../growable.js';
import { CHUNK_BYTES, MAX_LINE_BYTES } from '../../limits.js';
import type { Settings } from '../../options.js';
import {
  float64Layout,
  gather,
  packedLayout,
  readScalar,
  SCALAR_BYTES,
  viewOf,
} from '../../records.js';
import { distinctNames } from '../../../table/index.js';
import { bytesOf, type Source } from '../../bytes/source.js';
import type { OpenFile } from '../../open-file.js';
import type { Reading } from '../../format.js';
import { recordReading, type Records } from '../../clouds/reading.js';
import { Words } from '../../text/words.js';
import { Faces } from '../../clouds/faces.js';
import { type Element, type Property, readPlyHeader } from './header.js';
import { allRecords, expectEnd, isMeasured } from '../../clouds/surplus.js';

/** The scalar properties of some rows, as records. */
interface Rows {
  bytes: Buffer;
  lines?: Float64Array;
}

const STRIPS = 'tristrips';

const isScalar = ({ lengthType }: Property): boolean => lengthType === undefined;
const described = ({ count, name }: Element): string =>
  `${count} of the element "${name.slice(0, 40)}"`;

function cornerList({ name, properties }: Element): Property | undefined {
  if (name !== 'face' && name !== STRIPS) return undefined;
  return properties.find(
    (property) => !isScalar(property) && /^vertex_ind(ex|ices)$/.test(property.name),
  );
}

async function* textRows(
  source: Source,
  words: Words,
  element: Element,
  faces: Faces,
): AsyncGenerator<Rows, void> {
  const corners = cornerList(element);
  const values = new Growable(Float64Array);
  const lines = new Growable(Float64Array);
  for (let left = element.count; left > 0;) {
    if (!words.nextLine() && !(await words.refill())) throw source.truncated(described(element));
    for (const property of element.properties) {
      const value = words.number();
      if (isScalar(property)) {
        values.push(value);
        continue;
      }
      if (value >>> 0 !== value) throw words.error(`a list cannot have ${value} items`);
      faces.begin(element.name === STRIPS);
      for (let item = 0; item < value; item++) {
        const entry = words.number();
        if (property === corners) faces.corner(entry);
      }
    }
    if (words.next())
      throw words.error(
        `there are more values than the element "${element.name.slice(0, 40)}" has`,
      );
    lines.push(words.line);
    if (--left === 0 || 8 * (values.length + lines.length) >= CHUNK_BYTES)
      yield { bytes: bytesOf(values.take()), lines: lines.take() };
  }
}

/** Where the row that starts at `start` ends; past the view if it is not all there. */
function rowEnd(view: DataView, start: number, { properties }: Element, little: boolean): number {
  let at = start;
  for (const { type, lengthType } of properties) {
    let length = 1;
    if (lengthType) {
      at += SCALAR_BYTES[lengthType];
      if (at > view.byteLength) return at;
      length = readScalar(view, at - SCALAR_BYTES[lengthType], lengthType, little);
      if (length >>> 0 !== length) return Infinity;
    }
    at += length * SCALAR_BYTES[type];
  }
  return at;
}

async function* binaryRows(
  source: Source,
  element: Element,
  little: boolean,
  faces: Faces,
): AsyncGenerator<Rows, void> {
  const { properties, count } = element;
  const what = described(element);
  if (properties.every(isScalar)) {
    const { stride } = packedLayout(properties.map(({ type }) => type));
    for await (const bytes of source.records(count, stride, what)) yield { bytes };
    return;
  }
  const corners = cornerList(element);
  for (let left = count, wanted = CHUNK_BYTES; left > 0;) {
    const bytes = await source.peek(wanted);
    const view = viewOf(bytes);
    const scalars = Buffer.allocUnsafe(bytes.length);
    let at = 0;
    let kept = 0;
    for (; left > 0 && rowEnd(view, at, element, little) <= bytes.length; left--) {
      for (const property of properties) {
        const { type, lengthType } = property;
        const size = SCALAR_BYTES[type];
        if (!lengthType) {
          for (let byte = 0; byte < size; byte++) scalars[kept++] = bytes[at++];
          continue;
        }
        const length = readScalar(view, at, lengthType, little);
        at += SCALAR_BYTES[lengthType];
        faces.begin(element.name === STRIPS);
        for (let item = 0; property === corners && item < length; item++)
          faces.corner(readScalar(view, at + item * size, type, little));
        at += length * size;
      }
    }
    if (at === 0) {
      const needed = rowEnd(view, 0, element, little);
      if (bytes.length < wanted || needed > MAX_LINE_BYTES) throw source.truncated(what);
      source.expect(needed, what);
      wanted = 2 * needed;
    }
    await source.read(at, what);
    yield { bytes: scalars.subarray(0, kept) };
  }
}

export async function open({ source }: OpenFile, settings: Settings): Promise<Reading> {
  const { ascii, littleEndian, elements, lines, crs } = await readPlyHeader(source);
  const vertex = elements.find(({ name }) => name === 'vertex');
  if (!vertex) throw source.error('the header has no vertex element');
  const scalars = vertex.properties.filter(isScalar);
  const names = scalars.map(({ name }) => name);
  const axes = chooseAxes(source, names, settings);
  const layout = ascii
    ? float64Layout(scalars.length)
    : packedLayout(
        scalars.map(({ type }) => type),
        littleEndian,
      );
  const filled = elements.filter(({ properties }) => properties.length > 0);
  let leastBytes = ascii ? -1 : 0;
  for (const element of filled) {
    for (const { type, lengthType } of element.properties)
      leastBytes += element.count * (ascii ? 2 : SCALAR_BYTES[lengthType ?? type]);
    source.expect(leastBytes, described(element));
  }

  const faces = new Faces(source);
  const vertices = vertex.count;
  const hasFaces = filled.some((element) => element.count > 0 && cornerList(element));
  const endsInVertices =
    !ascii &&
    !hasFaces &&
    scalars.length === vertex.properties.length &&
    filled.slice(filled.indexOf(vertex) + 1).every(({ count }) => count === 0);

  async function* lastVertices(): AsyncGenerator<Rows, void> {
    const belong = (records: Buffer): boolean =>
      gather(records, layout, axes.columns).every(isMeasured);
    const counted = { count: vertices, stride: layout.stride, noun: 'point', belong };
    for await (const bytes of allRecords(source, settings, counted)) yield { bytes };
  }

  async function* batches(): AsyncGenerator<Records, void> {
    const words = new Words(source, lines);
    for (const element of filled) {
      const rows = ascii
        ? textRows(source, words, element, faces)
        : element === vertex && endsInVertices
          ? lastVertices()
          : binaryRows(source, element, littleEndian, faces);
      for await (const { bytes, lines } of rows) {
        if (element !== vertex) continue;
        if (hasFaces) faces.keep(bytes);
        yield { bytes, lines };
      }
    }
    if (!ascii) await expectEnd(source, settings, filled.map(described).join(' and '));
    else if (words.nextLine() || (await words.refill()))
      throw words.error('there are more rows than the header declares');
    await faces.finish(vertices, layout, axes.columns.slice(0, axes.dimensions));
  }
  const float32 = axes.columns.every((column) => scalars[column].type === 'float32');
  return {
    ...recordReading(distinctNames(names), layout, axes, batches()),
    origin: { axes: axes.columns, crs, float32 },
    triangles: faces.triangles,
  };
}
