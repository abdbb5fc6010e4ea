import type { Command } from 'commander';
import { GeoIndex, KdTree, NO_ID } from '../index.js';
import { type PointFile, readPoints } from '../io/csv.js';

export interface SearchFlags {
  lon?: number;
  lat?: number;
  at?: number[];
  queries?: string;
  k?: number;
  maxDistance?: number;
  radius?: number;
}

async function read(path: string): Promise<PointFile> {
  const file = await readPoints(path);
  if (file.skipped > 0) console.error(`${path}: skipped ${file.skipped} rows without coordinates`);
  return file;
}

async function readQueries(
  { lon, lat, at, queries }: SearchFlags,
  command: Command,
): Promise<PointFile> {
  const position = lon !== undefined && lat !== undefined ? [lon, lat] : undefined;
  if ([position, at, queries].filter(Boolean).length !== 1) {
    command.error('error: give one of --lon with --lat, --at, or --queries');
  }
  if (queries !== undefined) return read(queries);
  const points = Float64Array.from(position ?? at ?? []);
  return {
    points,
    dimensions: points.length,
    geographic: at === undefined,
    skipped: 0,
    rowNumbers: [0],
    columns: [],
    rows: [[]],
  };
}

function csvLine(cells: (string | number)[]): string {
  return cells
    .map((cell) => (/[",\r\n]/.test(`${cell}`) ? `"${`${cell}`.replaceAll('"', '""')}"` : cell))
    .join(',');
}

/** `nearest`, or `within` if there is a radius. */
export async function search(path: string, flags: SearchFlags, command: Command): Promise<void> {
  const queries = await readQueries(flags, command);
  const data = await read(path);
  if (data.geographic !== queries.geographic || data.dimensions !== queries.dimensions) {
    command.error(
      `error: the queries must be ${data.geographic ? 'longitude and latitude' : `${data.dimensions}-D points`}, as the data is`,
    );
  }
  const index = new (data.geographic ? GeoIndex : KdTree)(data.points, {
    dimensions: data.dimensions,
  });
  const k = Math.min(flags.k ?? 1, index.size);
  const found =
    flags.radius === undefined
      ? {
          offsets: undefined,
          ...index.kNearestBatch(queries.points, k, { maxDistance: flags.maxDistance }),
        }
      : index.withinBatch(queries.points, flags.radius);

  const lines = [
    csvLine([
      'query',
      'id',
      'distance',
      ...queries.columns.map((name) => `query_${name}`),
      ...data.columns,
    ]),
  ];
  queries.rowNumbers.forEach((query, row) => {
    const [begin, end] = found.offsets?.subarray(row, row + 2) ?? [row * k, (row + 1) * k];
    const before = lines.length;
    for (let at = begin; at < end && found.ids[at] !== NO_ID; at++) {
      const id = data.rowNumbers[found.ids[at]];
      lines.push(
        csvLine([query, id, found.distances[at], ...queries.rows[query], ...data.rows[id]]),
      );
    }
    if (lines.length === before)
      lines.push(csvLine([query, '', '', ...queries.rows[query], ...data.columns.map(() => '')]));
  });
  console.log(lines.join('\n'));
}
