// Batches for the formats that a parser hands over as objects: JSON and XML.
import { batchSize } from '../core/backend/batch-size.js';
import { GeometryArray, GeometryBuilder } from '../geometry/array/index.js';
import { jsonText } from '../table/exact-json.js';
import { Batch, type Column, type ColumnSource, type Schema } from '../table/index.js';
import type { Source } from './bytes/source.js';
import type { Reading } from './format.js';
import type { Feature, Geometry } from './geojson-types.js';
import { geoJsonAdder } from './geometry/geojson.js';
import { checkHeap } from './heap.js';
import { CHUNK_BYTES, MAX_COLUMNS } from './limits.js';
import { memberColumns, PackedRows } from './packed-rows.js';

export type Properties = Record<string, unknown>;

/** Consecutive features, with their coordinates as the file has them and not yet checked. */
export interface RawFeatures extends Pick<Batch, 'lines' | 'systems'> {
  features: Feature[];
}

export function feature(geometry: Geometry | null, properties: Properties | null): Feature {
  return { type: 'Feature', properties, geometry };
}

/** A name such as `__proto__` is a property like any other. */
export function propertiesOf(names: string[], value: (column: number) => unknown): Properties {
  const properties: Properties = {};
  for (let column = 0; column < names.length; column++) {
    if (names[column] !== '__proto__') properties[names[column]] = value(column);
    else
      Object.defineProperty(properties, '__proto__', {
        value: value(column),
        enumerable: true,
        writable: true,
      });
  }
  return properties;
}

/** Gathers items until they stand for about one chunk of a file. */
export class Batcher<T> {
  private items: T[] = [];
  private bytes = 0;

  /** Says whether the batch is full. */
  add(item: T, bytes: number): boolean {
    this.bytes += bytes + 64;
    return this.items.push(item) >= batchSize(Infinity) || this.bytes >= CHUNK_BYTES;
  }

  take(): T[] {
    const { items } = this;
    this.items = [];
    this.bytes = 0;
    return items;
  }
}

/** A feature's own id is the column `id`, or the last one if a property says otherwise of that name. */
function fieldsOf({ id, properties }: Feature): Properties {
  if (id === undefined) return properties ?? {};
  const fields: Properties = { id, ...properties };
  if (id === null || fields.id === id) return fields;
  let name = 'feature_id';
  while (Object.hasOwn(fields, name)) name += '_';
  fields[name] = id;
  return fields;
}

/** Rows that are objects already. `features` has all that the file said of each, foreign members included. */
export class ObjectRows implements ColumnSource {
  constructor(
    private readonly schema: Schema,
    private readonly objects: Properties[],
    readonly features?: Feature[],
  ) {}

  decode(places: number[], rows?: Uint32Array): Column[] {
    const { schema, objects } = this;
    return memberColumns(
      rows ? Array.from(rows, (row) => objects[row]) : objects,
      places.map((place) => schema[place].name),
    );
  }

  kept(): PackedRows {
    const texts = this.objects.map(jsonText);
    const offsets = new Uint32Array(texts.length + 1);
    texts.forEach((text, row) => (offsets[row + 1] = offsets[row] + Buffer.byteLength(text)));
    const page = { bytes: Buffer.from(texts.join('')), count: texts.length, offsets };
    return new PackedRows(this.schema, { kind: 'json' }, page);
  }
}

/** The schema of objects, which gains a column for each name that they bring. */
export class OpenSchema {
  readonly schema: Schema = [];
  private readonly known = new Set<string>();

  constructor(private readonly source: Source) {}

  meet(names: string[]): void {
    for (const name of names) {
      if (this.known.has(name)) continue;
      if (this.schema.push({ name, type: { name: 'json' } }) > MAX_COLUMNS)
        throw this.source.error(`there are more than the limit of ${MAX_COLUMNS} property names`);
      this.known.add(name);
    }
  }

  batchOf(objects: Properties[], features?: Feature[]): Batch {
    for (const object of objects) this.meet(Object.keys(object));
    checkHeap(this.source);
    return new Batch(this.schema, objects.length, new ObjectRows(this.schema, objects, features));
  }
}

export function featureReading(source: Source, features: AsyncIterable<RawFeatures>): Reading {
  const open = new OpenSchema(source);
  const builder = new GeometryBuilder();
  const add = geoJsonAdder(builder);
  async function* batches(): AsyncGenerator<Batch, void> {
    for await (const { features: some, lines, systems } of features) {
      for (const { geometry } of some) add(geometry);
      const geometry = new GeometryArray(builder.finish());
      yield Object.assign(open.batchOf(some.map(fieldsOf), some), { geometry, lines, systems });
    }
  }
  return { schema: open.schema, openEnded: true, batches };
}
