// XML as a stream of small trees. Entities are neither fetched nor expanded.
import { SaxesParser } from 'saxes';
import { checkHeap } from '../heap.js';
import { MAX_LINE_BYTES, MAX_NESTING } from '../limits.js';
import type { Source } from '../bytes/source.js';

export interface XmlElement {
  /** Without its prefix. */
  name: string;
  /** With its colon, or empty. */
  prefix: string;
  attributes: Partial<Record<string, string>>;
  children: XmlElement[];
  text: string;
  line: number;
}

/** Hears of each element as it ends, and says whether its parent should keep it. */
export type XmlVisitor = (element: XmlElement, ancestors: XmlElement[]) => boolean;

/** Parsed between two looks at the heap. An element takes many times its bytes there. */
const STEP_CHARACTERS = 2 ** 17;

export const childOf = (element: XmlElement | undefined, name: string): XmlElement | undefined =>
  element?.children.find((child) => child.name === name);

export const childrenOf = (element: XmlElement | undefined, name: string): XmlElement[] =>
  element?.children.filter((child) => child.name === name) ?? [];

/** Visits the elements of UTF-8 text, and pauses after each chunk so that the caller can pass on what it has gathered. */
export async function* visitXml(
  source: Source,
  chunks: AsyncIterable<Buffer>,
  visit: XmlVisitor,
): AsyncGenerator<void, void> {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  let releasedAt = 0;
  let lineOfLastTag = 1;
  let isCut = false;
  const addText = (text: string): void => {
    const element = open.at(-1);
    if (
      element?.children.length === 0 &&
      (element.text !== '' || element.name === 't' || /\S/.test(text))
    )
      element.text += text;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name, attributes }) => {
    const element = {
      name: name.slice(name.indexOf(':') + 1),
      prefix: name.slice(0, name.indexOf(':') + 1),
      attributes,
      children: [],
      text: '',
      line: parser.line,
    };
    lineOfLastTag = parser.line;
    if (open.push(element) > MAX_NESTING)
      throw source.error(`the XML is nested more than ${MAX_NESTING} deep`);
  });
  parser.on('closetag', () => {
    const element = open.pop()!;
    lineOfLastTag = parser.line;
    if (visit(element, open)) open.at(-1)?.children.push(element);
    else releasedAt = source.position;
  });
  parser.on('error', ({ message }) => {
    // The parser takes all from an "&" to the next ";" for the name of an entity.
    if (/entity name/.test(message))
      throw source.error(
        `the XML is not valid: it has a bare "&" at or soon after line ${lineOfLastTag}, which must be written "&amp;"`,
      );
    if (isCut) return;
    throw source.error(
      `the XML is not valid at line ${parser.line}: ${message.replace(/^\d+:\d+: /, '').slice(0, 100)}`,
    );
  });

  const decoder = new TextDecoder();
  let started = false;
  for await (const chunk of chunks) {
    let text = decoder.decode(chunk, { stream: true });
    if (!started) text = text.trimStart();
    started ||= text !== '';
    for (let at = 0; at < text.length; at += STEP_CHARACTERS) {
      parser.write(text.slice(at, at + STEP_CHARACTERS));
      checkHeap(source);
    }
    if (source.position - releasedAt > MAX_LINE_BYTES)
      throw source.error(`an element is larger than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`);
    // Joining the pieces of a long text takes as much memory again.
    checkHeap(source, 3 * (source.position - releasedAt));
    yield;
  }
  isCut = open.length > 0;
  if (isCut) {
    // If the parser is still looking for the end of an entity, this makes it say so.
    parser.write(' ;');
    throw source.error('the XML is cut short');
  }
  parser.close();
  yield;
}
