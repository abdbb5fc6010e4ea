import { allocate, copiedIfAsync, isList, typedArrayName } from '../../core/base/arrays.js';
import { checkWhole } from '../../core/base/checks.js';
import { outOfRange, rangeError, typeError, wrongType } from '../../core/base/errors.js';
import { listAllocator } from '../../core/buffers/lists.js';
import { type Block, checkIndexBytes } from '../../core/bytes/block.js';
import type { Header } from '../../core/bytes/header.js';
import { choosePrecision, type CoordinateOptions, shapeOf } from '../../core/input/rows.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import {
  BUILD_OPTIONS,
  type BuildOptions,
  type BuildSettings,
  runBuild,
} from '../../core/stored/build.js';
import type { Recipe } from '../../core/stored/making.js';
import { allocateTree } from '../../search/hierarchy/hierarchy.js';
import { readRows } from '../../search/hierarchy/input.js';
import { WIDTH } from '../../search/hierarchy/layout.js';
import { meshFallback } from './fallback/kernels.js';
import { Mesh, meshOf } from './layout.js';
import type { MeshData } from './types.js';

function allBelow(values: Uint32Array, limit: number): boolean {
  let at = 0;
  while (at < values.length && values[at] < limit) at++;
  return at === values.length;
}

function checkFace(face: unknown, row: number): void {
  if (isList(face) && face.length === 3) return;
  if (!isList(face)) throw wrongType(`indices row ${row}`, 'an array of three numbers', face);
  const advice = face.length > 3 ? '; split larger faces into triangles first' : '';
  throw typeError(
    'ERR_INVALID_TYPE',
    `indices row ${row} has ${face.length} vertices, and a triangle has 3${advice}`,
  );
}

/** Copies the vertex numbers of `count` triangles, unless kernels can read them in place. */
function readIndices(given: ArrayLike<unknown>, count: number, vertices: number): Uint32Array {
  if (typedArrayName(given) === 'Uint32Array' && allBelow(given as Uint32Array, vertices))
    return given as Uint32Array;
  const indices = allocate(Uint32Array, 3 * count);
  const nested = given.length === count;
  for (let row = 0; row < count; row++) {
    const source = nested ? given[row] : given;
    if (nested) checkFace(source, row);
    for (let corner = 0; corner < 3; corner++) {
      const vertex = (source as ArrayLike<unknown>)[nested ? corner : 3 * row + corner];
      if (typeof vertex !== 'number')
        throw wrongType(`each index of triangle ${row}`, 'a number', vertex);
      if (vertex >>> 0 !== vertex || vertex >= vertices) {
        const expected = `the number of one of the ${vertices} vertices`;
        throw outOfRange(`each index of triangle ${row}`, expected, vertex);
      }
      indices[3 * row + corner] = vertex;
    }
  }
  return indices;
}

/** A mesh may carry anything else, but without its indices it would be read as loose triangles. */
function refuseMisnamedIndices(data: MeshData): void {
  for (const [key, value] of Object.entries(data)) {
    if (/^(ind|idx|face|cell|triangle|element)/i.test(key) && typeof value === 'object' && value)
      throw typeError('ERR_UNKNOWN_OPTION', `the mesh has "${key}" but no "indices"; rename it`);
  }
}

function build(
  data: MeshData,
  options: CoordinateOptions | undefined,
  settings: BuildSettings,
): MaybePromise<Block> {
  const { backend } = settings;
  checkWhole(options?.dimensions ?? 3, 'dimensions', 3, 3);
  if (typeof data !== 'object' || data === null || isList(data))
    throw wrongType('mesh', 'an object with positions and, optionally, indices', data);
  const { positions: givenPositions, indices: givenIndices } = data;
  if (givenIndices === undefined) refuseMisnamedIndices(data);
  const vertices = shapeOf(givenPositions, 'positions', 3).count;
  const size =
    givenIndices === undefined ? vertices / 3 : shapeOf(givenIndices, 'indices', 3).count;
  if (!Number.isInteger(size)) {
    throw rangeError(
      'ERR_DIMENSION_MISMATCH',
      `without indices, positions must hold three vertices a triangle, but has ${vertices}`,
    );
  }
  const precision = choosePrecision(givenPositions, options?.precision, false);
  const single = precision === 'float32';
  const header: Header = { kind: 'MeshBvh', size, dimensions: 3, precision };
  checkIndexBytes(Math.max(size * (single ? 44 : 84), vertices * 12));
  let positions = readRows(givenPositions, 'positions', 3, 1, { header, backend }).values;
  let indices = givenIndices && readIndices(givenIndices, size, vertices);
  positions = copiedIfAsync(settings.async, positions, givenPositions);
  indices &&= copiedIfAsync(settings.async, indices, givenIndices);

  const kernel = backend.kernel(meshFallback);
  return runBuild(settings, size, (threads) =>
    after(
      kernel.arrange(
        positions,
        indices,
        size,
        single,
        threads,
        listAllocator(2, false),
        settings.async,
      ),
      ({ offsets: [, slots], ids }) => {
        const nodes = slots / WIDTH;
        const leaves = ids.length / WIDTH - nodes;
        const counts = { nodes, leaves, vertices, indices: indices?.length ?? 0 };
        const block = allocateTree(Mesh, header, counts, settings);
        const mesh = meshOf(block.bytes);
        mesh.children.set(ids.subarray(0, slots));
        mesh.ids.set(ids.subarray(slots));
        if (indices?.length) mesh.indices.set(indices);
        return after(kernel.fit(block.bytes, positions, threads, settings.async), () => block);
      },
    ),
  );
}

export const recipe: Recipe<MeshData, BuildOptions & CoordinateOptions> = {
  kind: 'MeshBvh',
  buildOptions: [...BUILD_OPTIONS, 'dimensions', 'precision'],
  build,
};
