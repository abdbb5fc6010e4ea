// The index that each kind of search needs: the saved one if it is of that type, or a new one.
import { FormatError, GeoIndex, KdTree, MeshBvh, PolygonIndex } from '../index.js';
import type { Dataset, IndexType } from './dataset-types.js';
import type { Flags } from './flags.js';

function savedBytes({ saved }: Dataset, type: IndexType): Uint8Array | undefined {
  return saved?.type === type ? saved.bytes : undefined;
}

/** A saved index must have an item for each that its file lists, and no more. */
function holding<T extends { size: number }>(size: number, index: T, { name }: Dataset): T {
  if (index.size === size) return index;
  throw new FormatError(`${name}: the index has ${index.size} items, and its file lists ${size}`);
}

export function pointIndex(data: Dataset, { threads }: Flags): KdTree | GeoIndex {
  const { points, dimensions, geographic, rowNumbers } = data;
  const bytes = savedBytes(data, geographic ? 'GeoIndex' : 'KdTree');
  if (bytes)
    return holding(
      rowNumbers.length,
      geographic ? GeoIndex.fromBytes(bytes) : KdTree.fromBytes(bytes),
      data,
    );
  return geographic
    ? new GeoIndex(points, { threads })
    : new KdTree(points, { dimensions, threads });
}

export function polygonIndex(data: Dataset, { threads }: Flags): PolygonIndex {
  const bytes = savedBytes(data, 'PolygonIndex');
  if (bytes) return holding(data.table.count, PolygonIndex.fromBytes(bytes), data);
  if (!data.areas) throw new FormatError(`${data.name}: there are no GeoJSON polygons in it`);
  return new PolygonIndex(data.areas, { threads });
}

export function meshIndex(data: Dataset, { threads }: Flags): MeshBvh {
  const { points, triangles } = data;
  if (!triangles)
    throw new FormatError(`${data.name}: there are no faces in it; a mesh is PLY, OBJ or STL`);
  const bytes = savedBytes(data, 'MeshBvh');
  if (bytes) return holding(triangles.length / 3, MeshBvh.fromBytes(bytes), data);
  return new MeshBvh({ positions: points, indices: triangles }, { threads });
}
