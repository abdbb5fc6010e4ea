// Gives types to the columns of text and JSON. The last row may overturn what all the others
// suggest, so nothing is written until every batch has been seen.
import { GeometryArray, type GeometryData } from '../geometry/array/index.js';
import {
  Batch,
  type Column,
  compact,
  type DataType,
  type Field,
  isUntyped,
  nullColumn,
  sameType,
  type Schema,
} from '../table/index.js';
import {
  ANY_TYPE,
  converted,
  NUMBERS_OR_TEXT,
  possibleTypes,
  preferredType,
} from '../table/infer.js';
import { Spool } from './bytes/spool.js';
import type { WriterModule } from './format.js';

interface Held {
  schema: Schema;
  length: number;
  columns: Column[];
  geometry?: GeometryData;
}

/** With the types that each untyped column could have. */
type Encoded = Held & { possible: number[] };

/** What is known of one column, from all the batches so far. */
interface Survey {
  field: Field;
  possible: number;
  /** Whether some batch had values that the column's own type does not hold. */
  belied?: boolean;
}

export function withTypes(writer: WriterModule): WriterModule<Encoded> {
  // A format that takes JSON as it is needs only the numbers among text.
  const among = writer.needsTypes ? ANY_TYPE : NUMBERS_OR_TEXT;
  const isOpen = (type: DataType): boolean =>
    writer.needsTypes ? isUntyped(type) : type.name === 'text';
  return {
    encoder: () => (batch) => {
      const columns = batch.columns().map(compact);
      const possible = columns.map((column) =>
        isOpen(column.type) || (column.type.unchecked && writer.needsTypes)
          ? possibleTypes(column)
          : ANY_TYPE,
      );
      return {
        schema: [...batch.schema],
        length: batch.length,
        columns,
        geometry: batch.geometry?.data,
        possible,
      };
    },

    appender(layer, output) {
      const spool = new Spool<Held>(output.resources);
      let surveys = new Map<string, Survey>(
        layer.schema.map((field) => [field.name, { field, possible: ANY_TYPE }]),
      );
      return {
        append({ possible, ...held }) {
          const seen = held.schema.map((field, at): [string, Survey] => {
            const before = surveys.get(field.name);
            const belied = before?.belied || !sameType(held.columns[at].type, field.type);
            return [
              field.name,
              { field, possible: possible[at] & (before?.possible ?? ANY_TYPE), belied },
            ];
          });
          // A late column takes the place that its batch gives it.
          surveys = new Map([...seen, ...surveys, ...seen]);
          return spool.add(held);
        },
        async end() {
          const schema = Array.from(surveys.values(), ({ field, possible, belied }) =>
            isOpen(field.type) || (belied && writer.needsTypes)
              ? { ...field, type: preferredType(possible, among) }
              : field,
          );
          const typed = { ...layer, schema };
          const encode = writer.encoder(typed);
          const appender = await writer.appender(typed, output);
          for (const held of spool.items()) {
            const own = new Map(held.schema.map(({ name }, at) => [name, held.columns[at]]));
            const fields = writer.takesNewColumns
              ? schema.filter(({ name }) => own.has(name))
              : schema;
            const columns = fields.map(({ name, type }) => {
              const column = own.get(name) ?? nullColumn(type, held.length);
              const isKept =
                sameType(column.type, type) || (column.kind === 'json' && !writer.needsTypes);
              return isKept ? column : converted(column, type);
            });
            const geometry = held.geometry && new GeometryArray(held.geometry);
            await appender.append(encode(Batch.of(fields, held.length, columns, { geometry })));
          }
          await appender.end();
        },
      };
    },
  };
}
