import type { RowTable } from '../../io/rows.js';
import { jsonText } from '../../table/exact-json.js';
import {
  type Columns,
  type Encoder,
  flatNames,
  flatValues,
  lastOf,
  measuresOf,
  NONE,
  type Pending,
  type Result,
} from './encoder.js';

/** Written by hand, as an object would move names such as "2020" to the front. */
function members(names: string[], values: unknown[]): string {
  const present = [...names.keys()].filter((at) => values[at] !== undefined);
  return present.map((at) => `${JSON.stringify(names[at])}:${jsonText(values[at])}`).join(',');
}

function fieldsOf(table: RowTable, row: number): string {
  return row === NONE ? 'null' : `{${members(table.columns, table.values(row))}}`;
}

export class NdjsonEncoder implements Encoder {
  constructor(
    private readonly columns: Columns,
    private readonly out: Pending,
  ) {}

  add(result: Result): void {
    const { columns } = this;
    const { id, queryTable } = result;
    const parts = [
      queryTable && `"query":${result.query}`,
      (columns.ids || !queryTable) && `"id":${id === NONE ? null : id}`,
      members(columns.measures, measuresOf(columns, result)),
      queryTable && `"queryFields":${fieldsOf(queryTable, result.queryRow)}`,
      columns.data && `"fields":${fieldsOf(columns.data, id)}`,
      columns.last && members(columns.last, lastOf(columns, result)),
    ];
    this.out.text(`{${parts.filter(Boolean).join(',')}}\n`);
  }
}

/** A FeatureCollection with the columns of CSV for properties, as mapping tools like. */
export class GeoJsonEncoder implements Encoder {
  private names: string[] = [];
  private separator = '\n';

  constructor(
    private readonly columns: Columns,
    private readonly out: Pending,
    system: string | undefined,
  ) {
    // The member of GeoJSON 2008, which GDAL still reads and writes for projected data.
    const crs =
      system && `"crs":${JSON.stringify({ type: 'name', properties: { name: system } })},`;
    out.text(`{"type":"FeatureCollection",${crs ?? ''}"features":[`);
  }

  add(result: Result): void {
    const values = flatValues(this.columns, result);
    // Queries from GeoJSON can bring new properties at any time.
    if (this.names.length !== values.length) this.names = flatNames(this.columns);
    const geometry = JSON.stringify(result.geometry());
    this.out.text(
      `${this.separator}{"type":"Feature","geometry":${geometry},"properties":{${members(this.names, values)}}}`,
    );
    this.separator = ',\n';
  }

  end(): void {
    this.out.text('\n]}\n');
  }
}
