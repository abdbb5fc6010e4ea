import { Batch } from '../../table/index.js';
import type { Axes } from '../axes.js';
import type { Reading } from '../format.js';
import { PackedRows, schemaOfLayout } from '../packed-rows.js';
import { gather, type RecordLayout } from '../records.js';

/** Consecutive records, and their lines if they were text. */
export interface Records {
  bytes: Buffer;
  lines?: ArrayLike<number>;
}

/** A file of records. `names` and `layout` may gain fields by the time that the records end. */
export function recordReading(
  names: string[],
  layout: RecordLayout,
  axes: Axes,
  records: AsyncIterable<Records | Buffer>,
): Reading {
  const schema = schemaOfLayout(names, layout);
  async function* batches(): AsyncGenerator<Batch, void> {
    for await (const some of records) {
      const { bytes, lines } = 'bytes' in some ? some : { bytes: some, lines: undefined };
      const count = bytes.length / layout.stride;
      const coordinates = gather(bytes, layout, axes.columns);
      const rows = new PackedRows(schema, layout, { bytes, count });
      yield new Batch(schema, count, rows, { coordinates, lines });
    }
    schema.push(...schemaOfLayout(names, layout).slice(schema.length));
  }
  return { schema, axes, batches };
}
