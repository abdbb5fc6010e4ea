import type { Feature, Geometry } from './geojson-types.js';
import { CHUNK_BYTES } from './limits.js';

export type Properties = Record<string, unknown>;

/** Consecutive features, with their coordinates as the file has them and not yet checked. */
export interface RawFeatures {
  features: Feature[];
  /** The line of each, where the format has lines. */
  lines?: number[];
  /** The coordinate systems that the file has declared since the batch before. */
  systems?: string[];
}

/** Consecutive rows of a table whose cells have types. */
export interface Rows {
  rows: Properties[];
  lines?: number[];
}

/** What a file holds, if it is not a cloud, a mesh or delimited text. */
export type Contents =
  | { kind: 'features'; batches: AsyncIterable<RawFeatures> }
  | { kind: 'table'; columns: string[]; sample: Properties[]; batches: AsyncIterable<Rows> };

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

/** A number, unless that would lose digits. */
export function exactInteger(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Gathers items until they stand for about one chunk of a file. */
export class Batcher<T> {
  private items: T[] = [];
  private bytes = 0;

  /** Says whether the batch is full. */
  add(item: T, bytes: number): boolean {
    this.items.push(item);
    this.bytes += bytes + 64;
    return this.bytes >= CHUNK_BYTES;
  }

  take(): T[] {
    const { items } = this;
    this.items = [];
    this.bytes = 0;
    return items;
  }
}
