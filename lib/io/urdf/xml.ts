import type { Element } from '@xmldom/xmldom';
import { FormatError } from '../../core/base/errors.js';
import type { Input } from '../options.js';
import { Source } from '../bytes/source.js';
import { decodeDeclared } from '../text/encoding.js';

/** A document takes some fifty times its size in memory, and no robot comes near this. */
const MAX_XML_BYTES = 16 * 2 ** 20;

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const EXPAND = 'is xacro that was not expanded; run xacro on the file first';

/** An element of a URDF or SRDF file, whose errors name the file and the line. */
export class Tag {
  constructor(
    private readonly element: Element,
    readonly file: string,
  ) {}

  get name(): string {
    return this.element.tagName;
  }

  error(problem: string): FormatError {
    return new FormatError(`${this.file}: line ${this.element.lineNumber}: ${problem}`);
  }

  /** Its child elements, or those of one name. */
  all(name?: string): Tag[] {
    return Array.from(this.element.childNodes)
      .filter((node) => node.nodeType === node.ELEMENT_NODE)
      .map((node) => new Tag(node as Element, this.file))
      .filter((tag) => name === undefined || tag.name === name);
  }

  optional(name: string): Tag | undefined {
    return this.all(name).at(0);
  }

  required(name: string): Tag {
    const child = this.optional(name);
    if (child === undefined) throw this.error(`${this.title()} has no <${name}>`);
    return child;
  }

  has(attribute: string): boolean {
    return this.element.hasAttribute(attribute);
  }

  text(attribute: string): string {
    const value = this.element.getAttribute(attribute);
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

  private title(): string {
    const name = this.element.getAttribute('name');
    return name ? `<${this.name} name="${name}">` : `<${this.name}>`;
  }
}

/** Whether an input is the text of a document, and not its path. */
export const isXmlText = (input: unknown): input is string =>
  typeof input === 'string' && /^\s*</.test(input);

async function readText(input: Input, kind: string): Promise<{ file: string; text: string }> {
  const isNamed = !isXmlText(input) && (typeof input === 'string' || 'href' in Object(input));
  const opened = await Source.open(
    isXmlText(input) ? Buffer.from(input) : input,
    isNamed ? undefined : `the ${kind}`,
  );
  try {
    const bytes = await (await decodeDeclared(opened, {})).peek(MAX_XML_BYTES + 1);
    if (bytes.length > MAX_XML_BYTES)
      throw opened.error(`it is longer than the limit of ${MAX_XML_BYTES} bytes for ${kind}`);
    return { file: opened.name, text: bytes.toString() };
  } finally {
    await opened.close();
  }
}

/** The `<robot>` at the root of a file. No entity is expanded, and nothing else is fetched. */
export async function readRobotTag(input: Input, kind: 'URDF' | 'SRDF'): Promise<Tag> {
  const { file, text } = await readText(input, kind);
  if (text.includes('<!ENTITY'))
    throw new FormatError(`${file}: it declares XML entities, which are not allowed`);
  const { DOMParser } = await import('@xmldom/xmldom');
  let problem: string | undefined;
  const parser = new DOMParser({
    // ROS knows no namespaces, so files use prefixes that they never declare.
    xmlns: Object.fromEntries(
      Array.from(text.matchAll(/[<\s](?!xml)([a-z_][\w.-]*):/gi), ([, prefix]) => [prefix, prefix]),
    ),
    onError(level, message) {
      if (level === 'warning') return;
      problem ??= message.slice(0, 200);
      throw new FormatError(message);
    },
  });
  let root: Element;
  try {
    // ROS also lets blank lines and comments come before the declaration.
    const document = parser.parseFromString(text.replace(/<\?xml\s[^<>]*>/, ''), 'text/xml');
    root = document.documentElement as Element;
  } catch (error) {
    const { locator, message } = error as Error & { locator?: { lineNumber?: number } };
    const line = locator?.lineNumber ? ` line ${locator.lineNumber}:` : '';
    throw new FormatError(`${file}:${line} this is not well-formed XML: ${problem ?? message}`);
  }
  const robot = new Tag(root, file);
  if (robot.name !== 'robot') throw robot.error(`${kind} starts with <robot>, not <${robot.name}>`);
  const macro = Array.from(root.getElementsByTagName('*')).find(({ prefix }) => prefix === 'xacro');
  if (macro) throw new Tag(macro, file).error(`<${macro.tagName}> ${EXPAND}`);
  return robot;
}
