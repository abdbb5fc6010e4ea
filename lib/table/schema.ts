/** The array that holds each type whose values have one size. */
export const ARRAY_OF = {
  bool: Uint8Array,
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
  /** Days since 1970. */
  date: Int32Array,
  /** Units since midnight. */
  time: BigInt64Array,
  /** Units since 1970. */
  timestamp: BigInt64Array,
  duration: BigInt64Array,
  /** The value times ten to the `scale`, for up to 18 digits. */
  decimal: BigInt64Array,
};

export type FixedTypeName = keyof typeof ARRAY_OF;

/** `text` is a cell of a file without types, and may spell a number. `bigdecimal` is written out in ASCII. */
export type BytesTypeName = 'string' | 'text' | 'binary' | 'bigdecimal';

/** `json` is any value of JSON, and need not be the same kind in every row. */
export type TypeName = FixedTypeName | BytesTypeName | 'json';

export type TimeUnit = 'ms' | 'us' | 'ns';

export interface DataType {
  name: TypeName;
  /** Of a time, a timestamp or a duration. */
  unit?: TimeUnit;
  /** Whether a timestamp is an instant, and not a reading of a local clock. */
  utc?: boolean;
  /** How many digits a decimal has in all, and how many after the point. */
  precision?: number;
  scale?: number;
  /** Whether a 64-bit integer that a number cannot hold is given as a string, and not a `bigint`. */
  quoted?: boolean;
  /** Set if the file's values may belie the type. A batch in which some do has a column of `json`. */
  unchecked?: boolean;
}

export interface Field {
  name: string;
  type: DataType;
  /** Set if the column is each feature's own `id`, either alone or as a property too. */
  featureId?: 'alone' | 'property';
  /** Set on the numbers that a command puts before the columns of its files. */
  isMeasure?: boolean;
  /** For formats that nest: the object that holds the column, and its name there. */
  group?: { name: string; member: string };
}

/** The columns of a table, without its geometry. A reader of JSON or XML appends to it as names turn up. */
export type Schema = Field[];

export const isFixed = ({ name }: DataType): boolean => name in ARRAY_OF;

/** Whether only the values can tell what type would hold them. */
export const isUntyped = ({ name }: DataType): boolean => name === 'text' || name === 'json';

export const namesOf = (schema: Schema): string[] => schema.map(({ name }) => name);

export function sameType(a: DataType, b: DataType): boolean {
  return a.name === b.name && a.unit === b.unit && a.utc === b.utc && a.scale === b.scale;
}

/** Names that can be keys: an empty one gets its number, and a repeated one a suffix. */
export function distinctNames(names: string[]): string[] {
  const taken = new Set<string>();
  return names.map((given, column) => {
    let name = given === '' ? `column_${column + 1}` : given;
    while (taken.has(name)) name = `${name}_${column + 1}`;
    taken.add(name);
    return name;
  });
}
