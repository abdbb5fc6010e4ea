// What must be known of a Parquet file before its decoder is trusted with it.
import { type FileMetaData, parquetSchema, type RowGroup, type SchemaTree } from 'hyparquet';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import type { RandomAccess } from '../../bytes/stored.js';
import { MAX_WHOLE_BYTES } from '../../limits.js';

const leavesOf = ({ children, path }: SchemaTree): string[][] =>
  children.length > 0 ? children.flatMap(leavesOf) : [path];

/** The decoder awaits only the chunks that fit the schema, so an error in another would end the process. */
export function checkColumns(metadata: FileMetaData): void {
  const paths = parquetSchema(metadata)
    .children.flatMap(leavesOf)
    .map((path) => JSON.stringify(path));
  const fits = ({ columns }: RowGroup): boolean =>
    columns.length === paths.length &&
    columns.every(
      ({ meta_data: chunk }, at) => JSON.stringify(chunk?.path_in_schema) === paths[at],
    );
  if (new Set(paths).size < paths.length) throw new RangeError('two columns have one name');
  if (!metadata.row_groups.every(fits))
    throw new RangeError('its row groups do not fit its schema');
}

/** The headers of the pages say what the decoder will allocate, whatever the footer says. */
export async function measure(
  group: RowGroup,
  input: RandomAccess,
): Promise<{ bytes: number; values: number }> {
  const total = { bytes: 0, values: 0 };
  for (const { meta_data: chunk } of group.columns) {
    if (!chunk) throw new RangeError('a column is encrypted, or lies in another file');
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    if (chunk.total_compressed_size > MAX_WHOLE_BYTES) return { ...total, bytes: Infinity };
    const { buffer } = await input.read(start, start + Number(chunk.total_compressed_size));
    for (
      const reader = { view: new DataView(buffer), offset: 0 };
      reader.offset < buffer.byteLength - 1;
    ) {
      // The fields of Thrift's PageHeader: the two sizes, and one of three kinds of page.
      const page = deserializeTCompactProtocol(reader) as Record<string, unknown>;
      const kind = (page.field_5 ?? page.field_7 ?? page.field_8 ?? { field_1: 0 }) as Record<
        string,
        unknown
      >;
      const [bytes, stored, values] = [page.field_2, page.field_3, kind.field_1].map(Number);
      if (!(Math.min(bytes, stored, values) >= 0))
        throw new RangeError('a page has no valid header');
      total.bytes += bytes;
      total.values += values;
      reader.offset += stored;
    }
  }
  return total;
}
