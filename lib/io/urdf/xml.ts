import { FormatError } from '../../core/base/errors.js';
import { MAX_NESTING } from '../limits.js';
import type { Input } from '../options.js';
import { Source } from '../bytes/source.js';
import { decodeDeclared } from '../text/encoding.js';

/** A document takes some fifty times its size in memory, and no robot comes near this. */
const MAX_XML_BYTES = 16 * 2 ** 20;

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const EXPAND = 'is xacro that was not expanded; run `xacro robot.urdf.xacro > robot.urdf` first';
/** What ROS reads although XML forbids it, and what the parser then takes as it is meant. */
const TOLERATED = /no whitespace between attributes|unquoted attribute value|malformed comment/;

/** An element of a URDF, SRDF or COLLADA file, whose errors name the file and the line. */
export class Tag {
  readonly children: Tag[] = [];
  /** The text inside it. */
  body = '';

  constructor(
    /** With its prefix, since ROS knows no namespaces. */
    readonly name: string,
    private readonly attributes: Partial<Record<string, string>>,
    readonly file: string,
    private readonly line: number,
  ) {}

  /** A message that says where it is. */
  located(problem: string): string {
    return `${this.file}: line ${this.line}: ${problem}`;
  }

  error(problem: string): FormatError {
    return new FormatError(this.located(problem));
  }

  /** Its child elements, or those of one name. */
  all(name?: string): Tag[] {
    return this.children.filter((tag) => name === undefined || tag.name === name);
  }

  descendants(): Tag[] {
    return this.children.flatMap((child) => [child, ...child.descendants()]);
  }

  optional(name: string): Tag | undefined {
    return this.all(name).at(0);
  }

  required(name: string): Tag {
    const child = this.optional(name);
    if (child === undefined) throw this.error(`${this.title()} has no <${name}>`);
    return child;
  }

  /** Without those of other vocabularies, which have a prefix. */
  attributeNames(): string[] {
    return Object.keys(this.attributes).filter((name) => !/^xmlns$|:/.test(name));
  }

  has(attribute: string): boolean {
    return this.raw(attribute) !== undefined;
  }

  raw(attribute: string): string | undefined {
    return this.attributes[attribute];
  }

  text(attribute: string): string {
    const value = this.raw(attribute);
    if (!value) throw this.error(`${this.title()} has no ${attribute}`);
    if (/\$[{(]/.test(value)) throw this.error(`${attribute}="${value}" ${EXPAND}`);
    return value;
  }

  /** An attribute of `count` finite numbers. Without a fallback, it is required. */
  numbers(attribute: string, count: number, fallback?: number[]): number[] {
    if (fallback && !this.has(attribute)) return fallback;
    const text = this.text(attribute);
    const words = text.trim().split(/\s+/);
    // Adding zero turns -0 into 0, as JSON would.
    const values = words.map((word) => (DECIMAL.test(word) ? Number(word) + 0 : NaN));
    if (values.length === count && values.every(Number.isFinite)) return values;
    const expected = count === 1 ? 'a number' : `${count} numbers`;
    throw this.error(`the ${attribute} of ${this.title()} must be ${expected}, got "${text}"`);
  }

  number(attribute: string, fallback?: number): number {
    return this.numbers(attribute, 1, fallback === undefined ? undefined : [fallback])[0];
  }

  /** The finite numbers inside it, of which there must be `count` if that is given. */
  content(count?: number): Float64Array {
    const words = this.body.match(/\S+/g) ?? [];
    const values = new Float64Array(words.length);
    for (let at = 0; at < words.length; at++) {
      if (!Number.isFinite((values[at] = Number(words[at]))))
        throw this.error(`<${this.name}> holds "${words[at].slice(0, 40)}", which is no number`);
    }
    if (count !== undefined && values.length !== count)
      throw this.error(`<${this.name}> must hold ${count} numbers, and has ${values.length}`);
    return values;
  }

  private title(): string {
    const name = this.raw('name');
    return name ? `<${this.name} name="${name}">` : `<${this.name}>`;
  }
}

/** Whether an input is the text of a document, and not its path. */
export const isXmlText = (input: unknown): input is string =>
  typeof input === 'string' && /^\s*</.test(input);

async function readText(
  input: Input,
  kind: string,
  limit: number,
): Promise<{ file: string; text: string }> {
  const isNamed = !isXmlText(input) && (typeof input === 'string' || 'href' in Object(input));
  const opened = await Source.open(
    isXmlText(input) ? Buffer.from(input) : input,
    isNamed ? undefined : `the ${kind}`,
  );
  try {
    const bytes = await (await decodeDeclared(opened, {})).peek(limit + 1);
    if (bytes.length > limit)
      throw opened.error(`it is longer than the limit of ${limit} bytes for ${kind}`);
    return { file: opened.name, text: bytes.toString() };
  } finally {
    await opened.close();
  }
}

/** The root element of a file. No entity is expanded, and nothing else is fetched. */
export async function readDocument(input: Input, kind: string, limit: number): Promise<Tag> {
  const { file, text } = await readText(input, kind, limit);
  if (text.includes('<!ENTITY'))
    throw new FormatError(`${file}: it declares XML entities, which are not allowed`);
  const { SaxesParser } = await import('saxes');
  const parser = new SaxesParser();
  const open = [new Tag('', {}, file, 0)];
  const fail = (problem: string): FormatError =>
    new FormatError(`${file}: line ${parser.line}: this is not well-formed XML: ${problem}`);
  let line = 0;
  parser.on('opentagstart', () => (line = parser.line - +(parser.column === 0)));
  parser.on('opentag', ({ name, attributes }) => {
    const tag = new Tag(name, attributes, file, line);
    open[open.length - 1].children.push(tag);
    if (open.push(tag) > MAX_NESTING) throw fail(`it is nested more than ${MAX_NESTING} deep`);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', (part) => (open[open.length - 1].body += part));
  parser.on('error', ({ message }) => {
    if (!TOLERATED.test(message)) throw fail(message.replace(/^\d+:\d+: /, '').slice(0, 200));
  });
  // ROS also lets blank lines and comments come before the declaration, and an ampersand stand alone.
  parser.write(text.replace(/<\?xml\s[^<>]*>/, '').replace(/&(?![#\w])/g, '&amp;')).close();
  return open[0].children[0];
}

export async function readRobotTag(input: Input, kind: 'URDF' | 'SRDF'): Promise<Tag> {
  const robot = await readDocument(input, kind, MAX_XML_BYTES);
  if (robot.name !== 'robot') throw robot.error(`${kind} starts with <robot>, not <${robot.name}>`);
  const macro = robot.descendants().find(({ name }) => name.startsWith('xacro:'));
  if (macro) throw macro.error(`<${macro.name}> ${EXPAND}`);
  return robot;
}
