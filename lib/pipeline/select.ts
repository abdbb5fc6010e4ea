// The columns of an output: their names, which of them `--select` keeps, and where their values come from.
import type { GeometryArray } from '../geometry/array/index.js';
import type { ColumnGroup } from '../io/format.js';
import {
  Batch,
  type Column,
  distinctNames,
  type Field,
  namesOf,
  nullColumn,
  type Schema,
} from '../table/index.js';
import { placeOf, unknownColumn } from './columns.js';

/** The parts of a row, in their order. `leading` and `last` are the command's own numbers. */
export interface Parts {
  leading: Schema;
  queries?: Schema;
  data?: Schema;
  last: Schema;
}

export interface OutputColumn {
  field: Field;
  part: keyof Parts;
  /** Its name in that part. */
  name: string;
}

/** Some rows of a table, of which `NO_ID` gives nulls. */
export interface Rows {
  table: Batch;
  rows: Uint32Array;
}

export const QUERY_PREFIX = 'query_';
const GROUPS = { queries: 'queryFields', data: 'fields' };

function allColumns({ leading, queries = [], data = [], last }: Parts): OutputColumn[] {
  const named = (
    part: keyof Parts,
    schema: Schema,
    rename = (name: string) => name,
  ): OutputColumn[] =>
    schema.map(({ name, type }) => {
      const group =
        part === 'queries' || part === 'data' ? { name: GROUPS[part], member: name } : undefined;
      return {
        part,
        name,
        field: { name: rename(name), type, group, isMeasure: part === 'leading' },
      };
    });
  const own = [
    ...named('leading', leading),
    ...named('queries', queries, (name) => QUERY_PREFIX + name),
  ];
  const taken = new Set([...own.map(({ field }) => field.name), ...namesOf(last)]);
  const columns = [
    ...own,
    ...named('data', data, (name) => (taken.has(name) ? `data_${name}` : name)),
    ...named('last', last),
  ];
  distinctNames(columns.map(({ field }) => field.name)).forEach(
    (name, at) => (columns[at].field.name = name),
  );
  return columns;
}

export class Selection {
  readonly columns: OutputColumn[];
  readonly schema: Schema;
  /** How NDJSON nests the columns of the two files. A selection is flat. */
  readonly groups: ColumnGroup[] = [];

  /** With `awaitsColumns`, a column of the queries that has not been seen yet is no error. */
  constructor(parts: Parts, names?: string[], awaitsColumns = false) {
    const all = allColumns(parts);
    const known = all.map(({ field }) => field.name);
    this.columns =
      names?.map((name) => {
        const place = placeOf(name, known);
        if (place >= 0) return all[place];
        if (!awaitsColumns || !name.startsWith(QUERY_PREFIX))
          throw unknownColumn('the output', name, '--select', known);
        const field: Field = { name, type: { name: 'json' } };
        return { part: 'queries', name: name.slice(QUERY_PREFIX.length), field };
      }) ?? all;
    this.schema = this.columns.map(({ field }) => field);
    if (names) return;
    const after = parts.leading.length;
    const key = namesOf(parts.leading).indexOf('id');
    if (parts.queries) this.groups.push({ name: GROUPS.queries, after });
    if (parts.data) this.groups.push({ name: GROUPS.data, after, key: key < 0 ? undefined : key });
  }

  /** The places, in the schema of one of the two files, of the columns that are written. */
  placesIn(part: 'queries' | 'data', schema: Schema): number[] {
    const names = namesOf(schema);
    return this.columns.flatMap((column) =>
      column.part === part ? names.indexOf(column.name) : [],
    );
  }

  /** Decodes only the columns that are written, and of them only these rows. */
  assemble(
    length: number,
    own: (name: string) => Column,
    sides: { queries?: Rows; data?: Rows },
    geometry?: GeometryArray,
  ): Batch {
    const decode = (part: 'queries' | 'data'): Column[] => {
      const side = sides[part];
      if (!side) return [];
      const places = this.placesIn(part, side.table.schema);
      const decoded = side.table.columns(
        places.filter((place) => place >= 0),
        side.rows,
      );
      return places.map((place) =>
        place < 0 ? nullColumn({ name: 'json' }, length) : decoded.shift()!,
      );
    };
    const decoded = { queries: decode('queries'), data: decode('data') };
    const columns = this.columns.map(({ part, name }) =>
      part === 'queries' || part === 'data' ? decoded[part].shift()! : own(name),
    );
    return Batch.of(this.schema, length, columns, { geometry });
  }
}
