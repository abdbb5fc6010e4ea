// GeoPackage and FlatGeobuf have no type for a decimal, a time of day or a duration, and keep dates as text.
import { exactTimestampText } from '../table/calendar.js';
import { jsonText } from '../table/exact-json.js';
import { type Column, columnOf, type DataType, isNull, valueAt } from '../table/index.js';

/** A float64 keeps any decimal of this many digits. */
const FLOAT_DIGITS = 15;

/** The type in which such a file holds every value of a column whole. */
export function simpleType(type: DataType): DataType {
  const { name, precision = Infinity, scale = 0 } = type;
  if (name === 'decimal' && scale === 0) return { name: 'int64' };
  if (name === 'decimal' && precision <= FLOAT_DIGITS) return { name: 'float64' };
  const isText = ['decimal', 'bigdecimal', 'time', 'duration', 'text'].includes(name);
  return isText ? { name: 'string' } : type;
}

function storedValue(column: Column, row: number): unknown {
  if (isNull(column, row)) return null;
  if (column.kind === 'json') return jsonText(column.values[row]);
  if (column.kind === 'fixed' && column.type.name === 'timestamp')
    return exactTimestampText(column.values[row] as bigint, column.type);
  return valueAt(column, row);
}

/** A column in its `simpleType`, in which dates, timestamps and JSON are spelled as strings. */
export function simpleColumn(column: Column): Column {
  const simple = simpleType(column.type);
  const isSpelled = ['date', 'timestamp', 'json'].includes(simple.name);
  if (simple === column.type && !isSpelled) return column;
  const values = Array.from({ length: column.length }, (_, row) => storedValue(column, row));
  return columnOf(isSpelled ? { name: 'string' } : simple, values);
}
