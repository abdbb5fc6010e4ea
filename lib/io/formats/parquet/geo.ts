// What GeoParquet, or Parquet's own geometry types, say of a file's geometries and where they lie.
import type { RowGroup } from 'hyparquet';
import type { Box } from '../../options.js';
import { noteOf, type ParquetFile } from './file.js';

type Side = 'xmin' | 'ymin' | 'xmax' | 'ymax';

export interface GeoColumn {
  encoding?: string;
  /** Absent means longitude and latitude, and `null` unknown. */
  crs?: object | string | null;
  edges?: string;
  bbox?: number[];
  /** The paths of the leaves that bound each row. */
  covering?: { bbox?: Partial<Record<Side, string[]>> };
}

export const SIDES: Side[] = ['xmin', 'ymin', 'xmax', 'ymax'];

/** The geometry columns, with the primary one first. */
export function geoColumns({ metadata, leaves }: ParquetFile): Map<string, GeoColumn> {
  const geo = JSON.parse(noteOf(metadata, 'geo') ?? '{}') as {
    primary_column?: string;
    columns?: Record<string, GeoColumn>;
  };
  const isPrimary = ([name]: [string, GeoColumn]): number => Number(name === geo.primary_column);
  const columns = new Map(
    Object.entries(geo.columns ?? {}).sort((a, b) => isPrimary(b) - isPrimary(a)),
  );
  for (const [{ path }] of leaves) {
    const { name, logical_type: type } = path[1].element;
    if (columns.has(name) || (type?.type !== 'GEOMETRY' && type?.type !== 'GEOGRAPHY')) continue;
    const crs = type.crs?.startsWith('projjson:')
      ? noteOf(metadata, type.crs.slice(9))
      : type.crs?.replace(/^srid:/, '');
    columns.set(name, {
      crs: crs === '0' ? null : crs || undefined,
      edges: type.type === 'GEOGRAPHY' ? 'spherical' : 'planar',
    });
  }
  return columns;
}

/** The bounds of a row group, as far as its statistics tell. A side that is unknown is NaN. */
export type BoundsOf = (group: RowGroup) => Box;

/** `chunks` are those that hold the west, south, east and north of each row. */
export function boundsFromChunks(chunks: (number | undefined)[]): BoundsOf {
  return ({ columns }) =>
    chunks.map((chunk, side) => {
      const statistics = chunk === undefined ? undefined : columns[chunk].meta_data?.statistics;
      const value = side < 2 ? statistics?.min_value : statistics?.max_value;
      return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : NaN;
    }) as Box;
}

export function geometryBounds(
  { leaves }: ParquetFile,
  place: number,
  { covering, bbox }: GeoColumn,
): BoundsOf {
  const chunkAt = (names: unknown): number | undefined =>
    leaves.flat().find(({ path }) => String(path.at(-1)!.path) === String(names))?.chunk;
  const axis = (name: string): number | undefined =>
    leaves[place].find(({ path }) => path.length > 2 && path.at(-1)!.element.name === name)?.chunk;
  const ofRows = boundsFromChunks(
    SIDES.map((side) => chunkAt(covering?.bbox?.[side]) ?? axis(side[0])),
  );
  const half = Array.isArray(bbox) ? bbox.length / 2 : 0;
  const ofFile = [0, 1, half, half + 1].map((at) => Number(half >= 2 ? bbox?.[at] : NaN)) as Box;
  return (group) => {
    const own = group.columns[leaves[place][0].chunk].meta_data?.geospatial_statistics?.bbox;
    const known = [own && (SIDES.map((side) => own[side]) as Box), ofRows(group)];
    return known.find((box) => box?.every(Number.isFinite)) ?? ofFile;
  };
}
