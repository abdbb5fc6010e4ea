import { NO_ID } from '../core/base/limits.js';
import { withFile } from './open.js';
import { type Input, READ_OPTIONS, type ReadOptions, settingsFrom } from './options.js';
import { allPoints } from './points.js';
import { formatNamed } from './registry.js';
import { openTable, type TableReader } from './table-reader.js';
import type { Source } from './bytes/source.js';

/** A triangle mesh, as `MeshBvh` takes it. */
export interface MeshFile {
  /** Three coordinates for each vertex; a `Float32Array` only where the file stores binary float32. */
  positions: Float32Array | Float64Array;
  /** Three vertex numbers for each triangle, in the file's order. Polygons and strips are cut up. */
  indices: Uint32Array;
}

/** @internal The triangles of a file that has been read, renumbered past any vertices that were skipped. */
export function trianglesOf(
  { triangles, locator: { skips } }: Pick<TableReader, 'triangles' | 'locator'>,
  rowNumbers: Uint32Array,
  source: Source,
): Uint32Array {
  const indices = triangles?.take() ?? new Uint32Array(0);
  if (skips.count === 0 || indices.length === 0) return indices;
  const vertexOf = new Uint32Array(rowNumbers.length + skips.count).fill(NO_ID);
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
    if (format === 'index' || !formatNamed(format).holds.endsWith('mesh'))
      throw source.error(`a mesh is PLY, OBJ, STL or glTF, and this is ${format}`);
    const reader = await openTable(file, settings);
    const { points, rowNumbers } = await allPoints(reader, false);
    const indices = trianglesOf(reader, rowNumbers, source);
    if (reader.locator.dimensions !== 3)
      throw source.error('the vertices of a mesh need x, y and z');
    if (indices.length === 0 && points.length > 0)
      throw source.error('there are points, but no faces');
    return { positions: points, indices };
  });
}
