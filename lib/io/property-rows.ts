import type { Feature } from './geojson-types.js';
import { MAX_COLUMNS } from './limits.js';
import type { OpenFile } from './open-file.js';
import type { RowPage } from './rows.js';
import { jsonText } from '../table/exact-json.js';

/** A feature's own id is the column `id`, or the last one if a property says otherwise of that name. */
function fieldsOf({ id, properties }: Feature): Record<string, unknown> {
  if (id === undefined) return properties ?? {};
  const fields: Record<string, unknown> = { id, ...properties };
  if (id === null || fields.id === id) return fields;
  let name = 'feature_id';
  while (Object.hasOwn(fields, name)) name += '_';
  fields[name] = id;
  return fields;
}

/** Turns the properties of features into rows, and gathers their names. */
export class PropertyRows {
  readonly columns: string[] = [];
  private readonly known = new Set<string>();

  constructor(private readonly file: Pick<OpenFile, 'source'>) {}

  pageOf(features: Feature[]): RowPage {
    const offsets = new Uint32Array(features.length + 1);
    const texts = features.map((feature, row) => {
      const fields = fieldsOf(feature);
      for (const name of Object.keys(fields)) this.meet(name);
      const text = jsonText(fields);
      offsets[row + 1] = offsets[row] + Buffer.byteLength(text);
      return text;
    });
    return { bytes: Buffer.from(texts.join('')), count: features.length, offsets };
  }

  private meet(name: string): void {
    if (this.known.has(name)) return;
    if (this.columns.push(name) > MAX_COLUMNS)
      throw this.file.source.error(
        `there are more than the limit of ${MAX_COLUMNS} property names`,
      );
    this.known.add(name);
  }
}
