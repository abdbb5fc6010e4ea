import { NO_ID } from '../core/base/limits.js';
import { type OpenFile, withFile } from './open.js';
import { type Input, READ_OPTIONS, type ReadOptions, settingsFrom } from './options.js';
import { loadPoints, type PointStream, streamPoints } from './points.js';
import type { Source } from './bytes/source.js';

/** A triangle mesh, as `MeshBvh` takes it. */
export interface MeshFile {
  /** Three coordinates for each vertex; a `Float32Array` only where the file stores binary float32. */
  positions: Float32Array | Float64Array;
  /** Three vertex numbers for each triangle, in the file's order. Polygons and strips are cut up. */
  indices: Uint32Array;
}

/** @internal Whether the format can have faces. */
function holdsMesh({ format }: OpenFile): boolean {
  return ['ply', 'obj', 'stl', 'gltf'].includes(format);
}

/** @internal The triangles of a finished stream, renumbered past any vertices that were skipped. */
export function trianglesOf(
  stream: PointStream,
  rowNumbers: Uint32Array,
  source: Source,
): Uint32Array {
  const indices = stream.triangles?.take() ?? new Uint32Array(0);
  if (stream.skips.count === 0 || indices.length === 0) return indices;
  const vertexOf = new Uint32Array(rowNumbers.length + stream.skips.count).fill(NO_ID);
  rowNumbers.forEach((row, vertex) => (vertexOf[row] = vertex));
  return indices.map((row, corner) => {
    if (vertexOf[row] !== NO_ID) return vertexOf[row];
    throw source.error(
      `triangle ${Math.floor(corner / 3) + 1} has a vertex without usable coordinates`,
    );
  });
}

/** Reads a PLY, OBJ, STL, glTF or GLB mesh, gzipped or not. Throws a `FormatError` if it is damaged or has no faces. */
export async function readMesh(input: Input, options?: ReadOptions): Promise<MeshFile> {
  const settings = settingsFrom(options, READ_OPTIONS);
  return withFile(input, settings, async (file) => {
    const { source, format } = file;
    if (!holdsMesh(file))
      throw source.error(`a mesh is PLY, OBJ, STL or glTF, and this is ${format}`);
    const stream = await streamPoints(file, settings);
    const { points, rowNumbers, dimensions } = await loadPoints(stream, false);
    const indices = trianglesOf(stream, rowNumbers, source);
    if (dimensions !== 3) throw source.error('the vertices of a mesh need x, y and z');
    if (indices.length === 0 && points.length > 0)
      throw source.error('there are points, but no faces');
    return { positions: points, indices };
  });
}
