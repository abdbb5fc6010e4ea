// The footer of a Parquet file: its columns and its row groups.
import type { CompressionCodec, FileMetaData, RowGroup, SchemaTree } from 'hyparquet';
import { parquetMetadata, parquetSchema } from 'hyparquet/src/metadata.js';
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from 'hyparquet/src/schema.js';
import type { Schema } from '../../../table/index.js';
import { bytesOf, type Source } from '../../bytes/source.js';
import type { RandomAccess } from '../../bytes/stored.js';
import { checkHeap } from '../../heap.js';
import { MAX_COLUMNS } from '../../limits.js';
import type { Resources } from '../../open-file.js';
import { type Expand, loadCodecs } from './codecs.js';
import { durationUnits, leafType, type LeafType } from './types.js';

/** A column as it is stored: of plain values, with levels that say how they nest. */
export interface Leaf extends LeafType {
  /** Its place among the chunks of a row group. */
  chunk: number;
  /** From the root of the schema to itself. */
  path: SchemaTree[];
  maxDefinition: number;
  maxRepetition: number;
}

export interface ParquetFile {
  source: Source;
  resources: Resources;
  input: RandomAccess;
  metadata: FileMetaData;
  schema: Schema;
  /** The leaves under each column of the schema. */
  leaves: Leaf[][];
  codecs: Map<CompressionCodec, Expand>;
}

/** What a byte of the footer takes on the heap once it is parsed. */
const FOOTER_GROWTH = 32;

export const isFlat = ([{ path, maxRepetition }]: Leaf[]): boolean =>
  path.length === 2 && maxRepetition === 0;

export function noteOf(
  { key_value_metadata: notes }: FileMetaData,
  key: string,
): string | undefined {
  return notes?.find((note) => note.key === key)?.value;
}

function pathsUnder(path: SchemaTree[]): SchemaTree[][] {
  const { children } = path.at(-1)!;
  return children.length > 0 ? children.flatMap((child) => pathsUnder([...path, child])) : [path];
}

function checkChunks(metadata: FileMetaData, paths: SchemaTree[][]): void {
  const names = paths.map((path) => path.at(-1)!.path.join('\0'));
  const fits = ({ columns }: RowGroup): boolean =>
    columns.length === names.length &&
    columns.every(({ meta_data: chunk }, at) => chunk?.path_in_schema.join('\0') === names[at]);
  if (new Set(names).size < names.length) throw new RangeError('two columns have one name');
  if (
    metadata.row_groups.some(({ columns }) =>
      columns.some((chunk) => !chunk.meta_data || chunk.file_path),
    )
  )
    throw new RangeError('a column is encrypted, or lies in another file');
  if (!metadata.row_groups.every(fits))
    throw new RangeError('its row groups do not fit its schema');
}

export async function readFooter(
  input: RandomAccess,
  source: Source,
  resources: Resources,
): Promise<ParquetFile> {
  const tail = bytesOf(input.read(Math.max(0, input.size - 8), input.size));
  if (tail.toString('latin1', 4) !== 'PAR1')
    throw source.error(
      'it does not end as Parquet does, so it is cut short, encrypted or something else',
    );
  const length = tail.readUInt32LE();
  checkHeap(source, FOOTER_GROWTH * Math.min(input.size, length));
  const metadata = parquetMetadata(input.read(input.size - 8 - length, input.size).buffer, {
    geoparquet: false,
  });
  const root = parquetSchema(metadata);
  if (root.children.length > MAX_COLUMNS)
    throw source.error(`there are more than the limit of ${MAX_COLUMNS} columns`);
  const paths = root.children.map((child) => pathsUnder([root, child]));
  checkChunks(metadata, paths.flat());

  const units = durationUnits(noteOf(metadata, 'ARROW:schema'));
  if (units.length !== paths.flat().length) units.length = 0;
  let chunk = 0;
  const leaves = paths.map((under) =>
    under.map((path) => ({
      ...leafType(path.at(-1)!.element, units[chunk]),
      chunk: chunk++,
      path,
      maxDefinition: getMaxDefinitionLevel(path),
      maxRepetition: getMaxRepetitionLevel(path.slice(1)),
    })),
  );
  const schema: Schema = leaves.map((under, at) => ({
    name: root.children[at].element.name,
    type: isFlat(under) ? under[0].type : { name: 'json' },
  }));
  const used = metadata.row_groups.flatMap(({ columns }) =>
    columns.map((each) => each.meta_data!.codec),
  );
  return {
    source,
    resources,
    input,
    metadata,
    schema,
    leaves,
    codecs: await loadCodecs(new Set(used)),
  };
}
