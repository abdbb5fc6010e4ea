import type { RowTable } from '../../io/rows.js';
import {
  type Columns,
  type Encoder,
  flatNames,
  flatValues,
  measuresOf,
  NONE,
  type Pending,
  type Result,
} from './encoder.js';

/** Written by hand, as an object would move names such as "2020" to the front. */
function members(names: string[], values: unknown[]): string {
  const present = [...names.keys()].filter((at) => values[at] !== undefined);
  return present
    .map((at) => `${JSON.stringify(names[at])}:${JSON.stringify(values[at])}`)
    .join(',');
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
    ];
    this.out.text(`{${parts.filter(Boolean).join(',')}}\n`);
  }
}

/** A FeatureCollection of points, with the columns of CSV for properties, as mapping tools like. */
export class GeoJsonEncoder implements Encoder {
  private names: string[] = [];
  private separator = '\n';

  constructor(
    private readonly columns: Columns,
    private readonly out: Pending,
  ) {
    out.text('{"type":"FeatureCollection","features":[');
  }

  add(result: Result): void {
    const values = flatValues(this.columns, result);
    // Queries from GeoJSON can bring new properties at any time.
    if (this.names.length !== values.length) this.names = flatNames(this.columns);
    const coordinates = result.position();
    const geometry = JSON.stringify(coordinates ? { type: 'Point', coordinates } : null);
    this.out.text(
      `${this.separator}{"type":"Feature","geometry":${geometry},"properties":{${members(this.names, values)}}}`,
    );
    this.separator = ',\n';
  }

  end(): void {
    this.out.text('\n]}\n');
  }
}
