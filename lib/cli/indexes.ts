// The index that each kind of search needs: the saved one if it is of that type, or a new one.
import {
  type Earth,
  FeatureIndex,
  FormatError,
  GeoIndex,
  KdTree,
  MeshBvh,
  PolygonIndex,
} from '../index.js';
import { type Console, UsageError } from './console.js';
import type { Dataset, IndexType } from './dataset-types.js';
import type { Flags } from './flags.js';
import { withLongEdges } from './long-edges.js';

function savedBytes({ saved }: Dataset, type: IndexType): Uint8Array | undefined {
  return saved?.type === type ? saved.bytes : undefined;
}

/** A saved index must have an item for each that its file lists, and no more. */
function holding<T extends { size: number }>(size: number, index: T, { name }: Dataset): T {
  if (index.size === size) return index;
  throw new FormatError(`${name}: the index has ${index.size} items, and its file lists ${size}`);
}

/** Refuses an index file of polygons that does not hold their outlines. */
export function checkOutdated({ name, saved }: Dataset): void {
  if (saved?.type === 'PolygonIndex')
    throw new FormatError(
      `${name}: this index of polygons is from an earlier version, and serves only a plain \`orthant contains\`; build it again`,
    );
}

async function earthFor({ name, geographic }: Dataset, flags: Flags): Promise<Earth | undefined> {
  if (flags.earth && !geographic)
    throw new UsageError(
      `--earth applies only to longitude and latitude, and ${name} is Cartesian; if its x and y are degrees, use --geographic`,
    );
  return flags.earth === 'wgs84' ? (await import('../wgs84/index.js')).wgs84 : undefined;
}

export async function pointIndex(data: Dataset, flags: Flags): Promise<KdTree | GeoIndex> {
  const { points, dimensions, geographic, rowNumbers } = data;
  const { threads } = flags;
  const earth = await earthFor(data, flags);
  const bytes = savedBytes(data, geographic ? 'GeoIndex' : 'KdTree');
  if (bytes)
    return holding(
      rowNumbers.length,
      geographic ? GeoIndex.fromBytes(bytes, { earth }) : KdTree.fromBytes(bytes),
      data,
    );
  return geographic
    ? new GeoIndex(points, { threads, earth })
    : new KdTree(points, { dimensions, threads });
}

export async function featureIndex(
  data: Dataset,
  flags: Flags,
  console: Console,
): Promise<FeatureIndex> {
  const { name, geographic, shapes, table } = data;
  const earth = await earthFor(data, flags);
  if (flags.antimeridian && !geographic)
    throw new UsageError(`--antimeridian applies only to degrees, and ${name} is Cartesian`);
  const bytes = flags.antimeridian ? undefined : savedBytes(data, 'FeatureIndex');
  if (bytes) return holding(table.count, FeatureIndex.fromBytes(bytes, { earth }), data);
  const antimeridian = flags.antimeridian ?? shapes?.antimeridian;
  const options = { geographic, antimeridian, earth, threads: flags.threads };
  return withLongEdges(
    name,
    shapes?.geometries() ?? [],
    flags,
    console,
    (geometries) => new FeatureIndex(geometries, options),
  );
}

export function savedPolygons(data: Dataset): PolygonIndex | undefined {
  const bytes = savedBytes(data, 'PolygonIndex');
  return bytes && holding(data.table.count, PolygonIndex.fromBytes(bytes), data);
}

export function facesOf({ name, triangles }: Dataset): Uint32Array {
  if (triangles) return triangles;
  throw new FormatError(`${name}: there are no faces in it; a mesh is PLY, OBJ, STL or glTF`);
}

export function meshIndex(data: Dataset, { threads }: Flags): MeshBvh {
  const indices = facesOf(data);
  const bytes = savedBytes(data, 'MeshBvh');
  if (bytes) return holding(indices.length / 3, MeshBvh.fromBytes(bytes), data);
  return new MeshBvh({ positions: data.points, indices }, { threads });
}
