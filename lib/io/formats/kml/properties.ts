// The columns of a placemark: its own elements, and its extended data.
import { exactNumber } from '../../../table/exact-json.js';
import { parseDecimal } from '../../text/decimal.js';
import { childOf, childrenOf, type XmlElement } from '../../text/xml.js';

type Entry = [name: string, value: unknown];

const NUMERIC_TYPE = /^(xsd:)?(u?int|u?short|float|double)$/;
const BOOLEAN_TYPE = /^(xsd:)?bool(ean)?$/;

export const textOf = (element: XmlElement | undefined, name: string): string | undefined =>
  childOf(element, name)?.text.trim();

/** The types that the schemas of a document give their fields. */
export class Schemas {
  /** By `#id` of the schema, and then by the name of the field. */
  private readonly types = new Map<string, Map<string, string>>();
  /** For data that names no schema of this file: the type on which all of them agree. */
  private readonly agreed = new Map<string, string>();

  add(
    { attributes: schema }: XmlElement,
    { attributes: { name = '', type = '' } }: XmlElement,
  ): void {
    const url = `#${schema.id ?? schema.name}`;
    this.types.set(url, (this.types.get(url) ?? new Map<string, string>()).set(name, type));
    this.agreed.set(name, (this.agreed.get(name) ?? type) === type ? type : 'string');
  }

  entriesOf(data: XmlElement): Entry[] {
    const url = (data.attributes.schemaUrl ?? '').trim().replace(/^#?/, '#');
    const types = this.types.get(url) ?? this.agreed;
    return childrenOf(data, 'SimpleData').map(({ attributes: { name = '' }, text }) => [
      name,
      typed(text.trim(), types.get(name) ?? ''),
    ]);
  }
}

function typed(text: string, type: string): unknown {
  if (NUMERIC_TYPE.test(type) && !Number.isNaN(parseDecimal(text))) return exactNumber(text);
  if (BOOLEAN_TYPE.test(type) && /^(0|1|true|false)$/i.test(text)) return /1|t/i.test(text);
  return text;
}

export function propertiesIn(placemark: XmlElement, schemas: Schemas): Record<string, unknown> {
  const extended = childOf(placemark, 'ExtendedData');
  const span = childOf(placemark, 'TimeSpan');
  const own = new Map<string, unknown>([
    ...['name', 'description', 'address'].map((name): Entry => [name, textOf(placemark, name)]),
    ['timestamp', textOf(childOf(placemark, 'TimeStamp'), 'when')],
    ['begin', textOf(span, 'begin')],
    ['end', textOf(span, 'end')],
  ]);
  const data = [
    ...childrenOf(extended, 'Data').map((each): Entry => [
      each.attributes.name ?? '',
      textOf(each, 'value'),
    ]),
    ...childrenOf(extended, 'SchemaData').flatMap((each) => schemas.entriesOf(each)),
  ].map(([name, value]): Entry => {
    const clashes = own.get(name) && own.get(name) !== String(value);
    return [clashes ? `data_${name}` : name, value];
  });
  return Object.fromEntries([...own, ...data].filter(([, value]) => value !== undefined));
}
