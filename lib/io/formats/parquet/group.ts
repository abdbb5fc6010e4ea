// Rows of one row group, whose columns are read from the file when they are asked for.
import { GeometryArray } from '../../../geometry/array/index.js';
import {
  type Column,
  type ColumnSource,
  compact,
  concat,
  nullColumn,
  take,
} from '../../../table/index.js';
import { type Geometries, geometriesOf, wkbPoints } from '../../geometry/cells.js';
import { damaged } from '../../open-file.js';
import { isFlat, type Leaf, type ParquetFile } from './file.js';
import { NATIVE_LEVELS, nativeGeometries, nestedColumn } from './nested.js';
import { ChunkReader, type Entries } from './pages.js';

export const PARQUET = 'Parquet file';

function joined(pieces: Entries[]): Entries {
  if (pieces.length === 1) return pieces[0];
  const levels = (kind: 'definitions' | 'repetitions'): Uint8Array | undefined =>
    pieces[0][kind] && Buffer.concat(pieces.map((piece) => piece[kind]!));
  return {
    values: concat(pieces.map(({ values }) => values)),
    definitions: levels('definitions'),
    repetitions: levels('repetitions'),
  };
}

export class GroupReader {
  private readonly chunks = new Map<Leaf, ChunkReader>();

  constructor(
    private readonly file: ParquetFile,
    readonly number: number,
  ) {}

  /** Of the file's own schema, for the rows from `begin` to `end` of the group. */
  column(place: number, begin: number, end: number): Column {
    const { leaves, schema } = this.file;
    if (begin >= end) return nullColumn(schema[place].type, 0);
    return this.guarded(() => {
      const entries = leaves[place].map((leaf) => joined(this.read(leaf, begin, end)));
      return isFlat(leaves[place])
        ? entries[0].values
        : nestedColumn(leaves[place], entries, end - begin);
    });
  }

  geometries(place: number, encoding: string, begin: number, end: number): Geometries {
    const leaves = this.file.leaves[place];
    return this.guarded(() => {
      if (NATIVE_LEVELS.has(encoding)) {
        const axes = ['x', 'y', 'z'].flatMap(
          (axis) => leaves.find(({ path }) => path.at(-1)!.element.name === axis) ?? [],
        );
        const entries = axes.map((leaf) => joined(this.read(leaf, begin, end)));
        const geometry = nativeGeometries(encoding, axes[0], entries);
        if (geometry.length !== end - begin)
          throw new RangeError('the levels of a column are out of order');
        return { geometry, systems: [] };
      }
      if (!isFlat(leaves)) return geometriesOf(this.column(place, begin, end));
      const pages = this.read(leaves[0], begin, end).map(({ values }) => values);
      const points = wkbPoints(pages);
      if (points) return { geometry: points, systems: [] };
      const pieces = pages.map(geometriesOf);
      return {
        geometry: GeometryArray.concat(pieces.map(({ geometry }) => geometry)),
        systems: pieces.flatMap(({ systems }) => systems),
        problem: pieces.find(({ problem }) => problem)?.problem,
      };
    });
  }

  /** `places` has the file's own place of each column, and `wanted` are those that may be asked for. */
  rows(places: number[], begin: number, end: number, wanted = [...places.keys()]): ColumnSource {
    return {
      decode: (asked, rows) => {
        let [least, most] = rows ? [Infinity, -1] : [0, end - begin - 1];
        for (let at = 0; rows && at < rows.length; at++) {
          least = Math.min(least, rows[at]);
          most = Math.max(most, rows[at]);
        }
        const own = least > 0 ? rows?.map((row) => row - least) : rows;
        return asked.map((place) => {
          const column = this.column(places[place], begin + least, begin + most + 1);
          return own ? take(column, own) : column;
        });
      },
      kept: () =>
        keptColumns(
          this.file,
          places,
          end - begin,
          wanted,
          wanted.map((place) => compact(this.column(places[place], begin, end))),
        ),
    };
  }

  private read(leaf: Leaf, begin: number, end: number): Entries[] {
    const { file, chunks } = this;
    const chunk = file.metadata.row_groups[this.number].columns[leaf.chunk].meta_data!;
    if (!chunks.has(leaf)) chunks.set(leaf, new ChunkReader(file, leaf, chunk));
    return chunks.get(leaf)!.read(begin, end);
  }

  private guarded<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw damaged(this.file.source, PARQUET, error);
    }
  }
}

/** A column that was not wanted has not been read, and is all null. */
function keptColumns(
  { schema }: ParquetFile,
  places: number[],
  length: number,
  wanted: number[],
  columns: Column[],
): ColumnSource {
  const kept = new Map(wanted.map((place, at) => [place, columns[at]]));
  return {
    decode: (asked, rows) =>
      asked.map((place) => {
        const column = kept.get(place) ?? nullColumn(schema[places[place]].type, length);
        return rows ? take(column, rows) : column;
      }),
  };
}
