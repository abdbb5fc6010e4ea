// The meshes of a glTF scene as one, with each where its nodes put it. Y stays up, as in the file.
import { checkHeap } from '../../heap.js';
import { damaged, guarded, type OpenFile, pickLayer } from '../../open-file.js';
import { type Settings, warn } from '../../options.js';
import type { Reading } from '../../format.js';
import { type Faces, vertexReading, type Vertices } from '../../clouds/faces.js';
import {
  checkSize,
  FLOAT,
  type Gltf,
  GltfFile,
  type GltfNode,
  item,
  type Primitive,
} from './file.js';

/** Four columns of four, as glTF writes them. */
type Matrix = ArrayLike<number>;

interface Instance {
  primitives: Primitive[];
  matrix: Matrix;
}

const WHAT = 'glTF file';
const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
const [TRIANGLES, STRIP, FAN] = [4, 5, 6];
const MAX_INSTANCES = 2 ** 20;
/** Required extensions that leave the geometry as it is read here. */
const HARMLESS =
  /^(KHR_(materials|texture|lights|mesh_quantization|techniques|xmp)|EXT_(texture|lights|mesh_gpu_instancing))/;

function product(a: Matrix, b: Matrix): number[] {
  return IDENTITY.map((_, at) => {
    const [row, column] = [at % 4, at - (at % 4)];
    return (
      a[row] * b[column] +
      a[row + 4] * b[column + 1] +
      a[row + 8] * b[column + 2] +
      a[row + 12] * b[column + 3]
    );
  });
}

function matrixOf({
  matrix,
  translation = [0, 0, 0],
  rotation = [0, 0, 0, 1],
  scale = [1, 1, 1],
}: GltfNode): Matrix {
  if (matrix) return matrix;
  const [x, y, z, w] = rotation;
  const two = 2 / (x * x + y * y + z * z + w * w || 1);
  const columns = [
    [1 - two * (y * y + z * z), two * (x * y + z * w), two * (x * z - y * w)],
    [two * (x * y - z * w), 1 - two * (x * x + z * z), two * (y * z + x * w)],
    [two * (x * z + y * w), two * (y * z - x * w), 1 - two * (x * x + y * y)],
  ];
  return [
    ...columns.flatMap((column, axis) => [...column.map((value) => value * scale[axis]), 0]),
    ...translation,
    1,
  ];
}

const isMirror = (m: Matrix): boolean =>
  m[0] * (m[5] * m[10] - m[6] * m[9]) -
    m[4] * (m[1] * m[10] - m[2] * m[9]) +
    m[8] * (m[1] * m[6] - m[2] * m[5]) <
  0;

function rootsOf(
  { scenes = [], scene, nodes = [] }: Gltf,
  file: OpenFile,
  settings: Settings,
): number[] {
  if (file.layer !== undefined) {
    const names = scenes.map(({ name }, at) => name ?? String(at + 1));
    return scenes[pickLayer(file, names, settings, 'scene')].nodes ?? [];
  }
  if (scenes.length > 0) return item(scenes, scene ?? 0, 'scene').nodes ?? [];
  const children = new Set(nodes.flatMap((node) => node.children ?? []));
  return [...nodes.keys()].filter((node) => !children.has(node));
}

/** The poses that EXT_mesh_gpu_instancing gives a node's mesh. */
async function* copiesOf(node: GltfNode, gltf: GltfFile): AsyncGenerator<GltfNode, void> {
  const attributes = node.extensions?.EXT_mesh_gpu_instancing?.attributes ?? {};
  let count: number | undefined;
  const read = async (
    name: string,
    width: number,
  ): Promise<(copy: number) => number[] | undefined> => {
    if (attributes[name] === undefined) return () => undefined;
    const values = await gltf.numbers(attributes[name], width);
    if ((count ??= values.length / width) !== values.length / width)
      throw new RangeError('the copies of a mesh are counted in two ways');
    return (copy) => [...values.subarray(width * copy, width * (copy + 1))];
  };
  const [translation, rotation, scale] = [
    await read('TRANSLATION', 3),
    await read('ROTATION', 4),
    await read('SCALE', 3),
  ];
  for (let copy = 0; copy < (count ?? 1); copy++)
    yield { translation: translation(copy), rotation: rotation(copy), scale: scale(copy) };
}

async function instancesOf(
  gltf: GltfFile,
  file: OpenFile,
  settings: Settings,
): Promise<Instance[]> {
  const { document } = gltf;
  const { source } = file;
  if (!document.nodes)
    return document.meshes?.map(({ primitives }) => ({ primitives, matrix: IDENTITY })) ?? [];
  const instances: Instance[] = [];
  const seen = new Set<number>();
  let posed = false;
  async function visit(index: number, parent: Matrix): Promise<void> {
    const node = item(document.nodes, index, 'node');
    if (seen.size === seen.add(index).size) throw new RangeError(`node ${index} has two parents`);
    const matrix = product(parent, matrixOf(node));
    if (node.mesh !== undefined) {
      const { primitives, weights } = item(document.meshes, node.mesh, 'mesh');
      posed ||= node.skin !== undefined || ((node.weights ?? weights)?.some(Boolean) ?? false);
      // Only its joints move a skinned mesh.
      const pose = node.skin === undefined ? matrix : IDENTITY;
      for await (const copy of copiesOf(node, gltf)) {
        if (instances.push({ primitives, matrix: product(pose, matrixOf(copy)) }) > MAX_INSTANCES)
          throw source.error(`it places more than the limit of ${MAX_INSTANCES} meshes`);
        if (instances.length % 4096 === 0) checkHeap(source);
      }
    }
    // Awaited first, so that a long chain of nodes does not deepen the stack.
    for (const child of await Promise.resolve(node.children ?? [])) await visit(child, matrix);
  }
  for (const root of rootsOf(document, file, settings)) await visit(root, IDENTITY);
  if (posed)
    warn(
      settings,
      `${source.name}: skins and morph targets are not applied, so those meshes are in their rest pose`,
    );
  return instances;
}

function addFaces(
  faces: Faces,
  corner: (place: number) => number,
  count: number,
  mode: number,
  mirrored: boolean,
): void {
  const triangles =
    mode === TRIANGLES ? Math.floor(count / 3) : mode === STRIP || mode === FAN ? count - 2 : 0;
  for (let at = 0; at < triangles; at++) {
    const first = mode === TRIANGLES ? 3 * at : at;
    // Every other triangle of a strip is wound backwards.
    const turned = Number(mirrored !== (mode === STRIP && at % 2 === 1));
    faces.begin();
    faces.corner(corner(mode === FAN ? 0 : first));
    faces.corner(corner(first + 1 + turned));
    faces.corner(corner(first + 2 - turned));
  }
}

function placed(local: Float64Array, m: Matrix): Float64Array {
  for (let at = 0; at < local.length; at += 3) {
    const [x, y, z] = [local[at], local[at + 1], local[at + 2]];
    for (let axis = 0; axis < 3; axis++)
      local[at + axis] = m[axis] * x + m[axis + 4] * y + m[axis + 8] * z + m[axis + 12];
  }
  return local;
}

async function* verticesOf(
  gltf: GltfFile,
  instances: Instance[],
  float32: boolean,
  faces: Faces,
): AsyncGenerator<Vertices, void> {
  let total = 0;
  for (const { primitives, matrix } of instances) {
    // The primitives of a mesh often share their vertices, and differ only in material.
    const bases = new Map<number, number>();
    for (const { attributes, indices, mode = TRIANGLES } of primitives) {
      const { POSITION: accessor } = attributes;
      if (accessor === undefined) continue;
      const { count } = gltf.accessor(accessor);
      const base = bases.get(accessor) ?? total;
      if (!bases.has(accessor)) {
        bases.set(accessor, base);
        total += count;
        const positions = await gltf.numbers(accessor, 3);
        yield { positions: float32 ? Float32Array.from(positions) : placed(positions, matrix) };
      }
      const numbers = indices === undefined ? undefined : await gltf.numbers(indices, 1);
      if (numbers?.some((vertex) => !(vertex >= 0 && vertex < count)))
        throw new RangeError('a face refers to a vertex that does not exist');
      addFaces(
        faces,
        (place) => base + (numbers?.[place] ?? place),
        numbers?.length ?? count,
        mode,
        isMirror(matrix),
      );
    }
  }
}

async function openScene(file: OpenFile, settings: Settings): Promise<Reading> {
  const { source, resources } = file;
  const gltf = await GltfFile.open(file);
  const { asset, extensionsRequired = [] } = gltf.document;
  if (!String(asset?.version).startsWith('2'))
    throw source.error(
      'this is not glTF 2.0; an older file converts with `gltf-pipeline -i FILE -o out.glb`',
    );
  const needed = extensionsRequired.find((name) => !HARMLESS.test(name));
  if (needed)
    throw source.error(
      `it needs ${needed}, which Orthant does not read; if that is Draco or meshopt compression, undo it with \`gltf-transform copy FILE out.glb\``,
    );
  const instances = await instancesOf(gltf, file, settings);

  // A mesh may be placed any number of times, so the whole is measured before any of it is made.
  let bytes = 0;
  let float32 = true;
  for (const { primitives, matrix } of instances) {
    float32 &&= IDENTITY.every((value, at) => value === matrix[at]);
    const counted = new Set<number>();
    for (const {
      attributes: { POSITION: accessor },
      indices,
    } of primitives) {
      bytes += 64;
      if (accessor === undefined) continue;
      const { count, componentType } = gltf.accessor(accessor);
      float32 &&= componentType === FLOAT;
      bytes +=
        (counted.has(accessor) ? 0 : 24 * count) + 4 * gltf.accessor(indices ?? accessor).count;
      counted.add(accessor);
    }
    checkSize(source, bytes, 'its placed meshes');
  }
  resources.expand(source, bytes);
  return vertexReading(source, settings, float32 ? 'float32' : 'float64', (faces) =>
    guarded(source, WHAT, verticesOf(gltf, instances, float32, faces)),
  );
}

export function open(file: OpenFile, settings: Settings): Promise<Reading> {
  return openScene(file, settings).catch((error: unknown) => {
    throw damaged(file.source, WHAT, error);
  });
}
