// The container of glTF 2.0, as JSON or as GLB: its document, its buffers and its accessors.
import { posix } from 'node:path';
import { checkHeap } from '../../heap.js';
import { MAX_LINE_BYTES, MAX_WHOLE_BYTES } from '../../limits.js';
import type { OpenFile } from '../../open-file.js';
import type { Source } from '../../bytes/source.js';

export interface GltfNode {
  mesh?: number;
  skin?: number;
  weights?: number[];
  children?: number[];
  matrix?: number[];
  translation?: number[];
  rotation?: number[];
  scale?: number[];
  extensions?: { EXT_mesh_gpu_instancing?: { attributes: Partial<Record<string, number>> } };
}

export interface Primitive {
  attributes: { POSITION?: number };
  indices?: number;
  mode?: number;
}

interface Slice {
  bufferView?: number;
  byteOffset?: number;
}

interface Accessor extends Slice {
  componentType: number;
  count: number;
  normalized?: boolean;
  sparse?: { count: number; indices: Slice & { componentType: number }; values: Slice };
}

export interface Gltf {
  asset?: { version?: string };
  extensionsRequired?: string[];
  scene?: number;
  scenes?: { name?: string; nodes?: number[] }[];
  nodes?: GltfNode[];
  meshes?: { primitives: Primitive[]; weights?: number[] }[];
  accessors?: Accessor[];
  bufferViews?: { buffer: number; byteOffset?: number; byteLength: number; byteStride?: number }[];
  buffers?: { uri?: string; byteLength: number }[];
}

/** An accessor without a buffer view is all zeros, but for its sparse values. No real mesh needs many. */
const MOST_ZEROS = 2 ** 16;
const ZEROS_PER_SPARSE_VALUE = 16;

export const FLOAT = 5126;
/** By the constant of OpenGL: the size, what a normalised 1 is, and the reader. */
const COMPONENTS = new Map<number, [number, number, (bytes: Buffer, at: number) => number]>([
  [5120, [1, 127, (bytes, at) => bytes.readInt8(at)]],
  [5121, [1, 255, (bytes, at) => bytes.readUInt8(at)]],
  [5122, [2, 32_767, (bytes, at) => bytes.readInt16LE(at)]],
  [5123, [2, 65_535, (bytes, at) => bytes.readUInt16LE(at)]],
  [5125, [4, 1, (bytes, at) => bytes.readUInt32LE(at)]],
  [FLOAT, [4, 1, (bytes, at) => bytes.readFloatLE(at)]],
]);

/** The item that another refers to by its number. */
export function item<T>(list: T[] | undefined, index: number | undefined, what: string): T {
  const found = Number.isInteger(index) ? list?.[index as number] : undefined;
  if (found === undefined) throw new RangeError(`there is no ${what} ${index}`);
  return found;
}

export function checkSize(source: Source, bytes: number, what: string): void {
  if (!(bytes <= MAX_WHOLE_BYTES))
    throw source.error(`${what} take more than the limit of ${MAX_WHOLE_BYTES / 2 ** 20} MiB`);
}

function parseDocument(source: Source, bytes: Buffer): Gltf {
  if (bytes.length > MAX_LINE_BYTES)
    throw source.error(`its JSON is larger than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`);
  // Each object and array costs far more on the heap than in the text.
  let commas = 0;
  for (let at = bytes.indexOf(','); at >= 0; at = bytes.indexOf(',', at + 1)) commas++;
  checkHeap(source, 2 * bytes.length + 64 * commas);
  return JSON.parse(bytes.toString().replace(/\0+$/, '')) as Gltf;
}

export class GltfFile {
  private readonly buffers = new Map<number, Buffer>();
  private bufferBytes = 0;
  /** How many more elements may be made that no buffer holds. */
  private zerosLeft = MOST_ZEROS;

  private constructor(
    private readonly file: OpenFile,
    readonly document: Gltf,
    private readonly isBinary: boolean,
  ) {}

  static async open(file: OpenFile): Promise<GltfFile> {
    const { source } = file;
    if ((await source.peek(4)).toString('latin1') !== 'glTF')
      return new GltfFile(
        file,
        parseDocument(source, await source.peek(MAX_LINE_BYTES + 1)),
        false,
      );
    const header = await source.read(20, 'a GLB header');
    source.expect(header.readUInt32LE(8) - 20, 'all of its chunks');
    const json = await source.read(
      Math.min(header.readUInt32LE(12), MAX_LINE_BYTES + 1),
      'its JSON',
    );
    return new GltfFile(
      file,
      header.readUInt32LE(4) === 2 ? parseDocument(source, json) : {},
      true,
    );
  }

  accessor(index: number | undefined): Accessor {
    const accessor = item(this.document.accessors, index, 'accessor');
    if (accessor.count >>> 0 !== accessor.count)
      throw new RangeError(`accessor ${index} has no valid count`);
    return accessor;
  }

  /** The elements of an accessor, each of `width` numbers. */
  async numbers(index: number | undefined, width: number): Promise<Float64Array> {
    const accessor = this.accessor(index);
    const { sparse } = accessor;
    if (!sparse) return this.dense(accessor, width);
    const { count } = sparse;
    if (!(count >= 0 && count <= accessor.count))
      throw new RangeError(`accessor ${index} has too many sparse values`);
    const places = await this.dense({ ...sparse.indices, count }, 1);
    const changed = await this.dense(
      { ...accessor, byteOffset: 0, ...sparse.values, count },
      width,
    );
    if (sparse.indices.bufferView !== undefined) this.zerosLeft += ZEROS_PER_SPARSE_VALUE * count;
    const values = await this.dense(accessor, width);
    places.forEach((place, at) =>
      values.set(changed.subarray(width * at, width * (at + 1)), width * place),
    );
    return values;
  }

  private async dense(accessor: Accessor, width: number): Promise<Float64Array> {
    const { bufferView, byteOffset = 0, componentType, count, normalized } = accessor;
    checkSize(this.file.source, 8 * width * count, 'the values of an accessor');
    if (bufferView === undefined) {
      if ((this.zerosLeft -= count) < 0)
        throw new RangeError(`an accessor counts ${count} elements, but has no data for them`);
      return new Float64Array(width * count);
    }
    const component = COMPONENTS.get(componentType);
    if (!component) throw new RangeError(`there is no component type ${componentType}`);
    const [size, one, read] = component;
    const view = item(this.document.bufferViews, bufferView, 'buffer view');
    const bytes = (await this.buffer(view.buffer))
      .subarray(view.byteOffset)
      .subarray(0, view.byteLength);
    const stride = view.byteStride || size * width;
    if (
      count > 0 &&
      !(stride >= size * width && byteOffset + stride * (count - 1) + size * width <= bytes.length)
    )
      throw new RangeError('an accessor reaches beyond its buffer');
    const values = new Float64Array(width * count);
    for (let element = 0, at = 0; element < count; element++) {
      for (let axis = 0; axis < width; axis++) {
        const value = read(bytes, byteOffset + stride * element + size * axis);
        values[at++] = normalized ? Math.max(value / one, -1) : value;
      }
    }
    return values;
  }

  private async buffer(index: number): Promise<Buffer> {
    if (!this.buffers.has(index)) this.buffers.set(index, await this.load(index));
    return this.buffers.get(index)!;
  }

  private async load(index: number): Promise<Buffer> {
    const { source, sibling } = this.file;
    const { uri, byteLength } = item(this.document.buffers, index, 'buffer');
    if (byteLength >>> 0 !== byteLength)
      throw new RangeError(`buffer ${index} has no valid length`);
    checkSize(source, (this.bufferBytes += byteLength), 'its buffers');
    if (uri === undefined) {
      if (!this.isBinary || index > 0) throw new RangeError(`buffer ${index} has no data`);
      await source.skip(8, 'its binary chunk');
      return source.read(byteLength, 'its binary chunk');
    }
    if (uri.startsWith('data:')) return Buffer.from(uri.slice(uri.indexOf(',') + 1), 'base64');
    const path = posix.normalize(decodeURIComponent(uri).replaceAll('\\', '/'));
    const shown = JSON.stringify(uri.slice(0, 100));
    const advice = 'pack it into one file with `gltf-transform copy FILE out.glb`';
    if (/^(\/|\.\.(\/|$)|[a-z][\w+.-]*:)/i.test(path))
      throw source.error(
        `its buffer ${shown} lies outside its folder, and is not fetched; ${advice}`,
      );
    const part = await sibling?.(path).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENAMETOOLONG' && error.code !== 'ENOTDIR') throw error;
    });
    if (!part)
      throw source.error(
        `its buffer ${shown} is not beside it; give the path of the glTF file, or ${advice}`,
      );
    return part.read(byteLength, `${byteLength} bytes`);
  }
}
