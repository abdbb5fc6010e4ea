// A sheet of an Excel workbook (ECMA-376), streamed as CSV so that it is read by the same rules.
import { posix } from 'node:path';
import type { Archive } from '../../bytes/zip.js';
import { CHUNK_BYTES } from '../../limits.js';
import { type OpenFile, pickLayer } from '../../open-file.js';
import type { Settings } from '../../options.js';
import type { Source } from '../../bytes/source.js';
import { childOf, childrenOf, visitXml, type XmlElement, type XmlVisitor } from '../../text/xml.js';

const [MAX_ROWS, MAX_CELLS] = [2 ** 20, 2 ** 14];
/** More than the lines that may stand above a header. */
const MEASURED_ROWS = 1000;
const DAY_MILLISECONDS = 86_400_000;
/** Excel's day numbers of 1 January 1970, in its two calendars. */
const [UNIX_DAY_1900, UNIX_DAY_1904] = [25_569, 24_107];

interface Workbook {
  strings: string[];
  /** The number format of each cell style. */
  formats: string[];
  unixDay: number;
}

async function visitPart(
  part: Source | undefined,
  visit: XmlVisitor,
  isDone = (): boolean => false,
): Promise<void> {
  const steps = part && visitXml(part, part.chunks(), visit);
  while (steps && !isDone() && !(await steps.next()).done);
}

/** The text of a string with its runs, but without the phonetic guides of Japanese. */
function textOf(item: XmlElement | undefined): string {
  const runs = [item, ...childrenOf(item, 'r')].map((run) => childOf(run, 't')?.text ?? '');
  return runs
    .join('')
    .replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/** Stand-ins for the built-in formats of dates, times and durations. */
function builtInFormat(id: number): string {
  if (id === 46) return '[h]';
  if ((id >= 18 && id <= 21) || id === 45 || id === 47) return 'h';
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'y' : '';
}

async function readFormats(archive: Archive): Promise<string[]> {
  const custom = new Map<string | undefined, string>();
  const formats: string[] = [];
  await visitPart(archive.open('xl/styles.xml'), ({ name, attributes }, ancestors) => {
    const { numFmtId: id, formatCode: code = '' } = attributes;
    const parent = ancestors.at(-1)?.name;
    // Quoted text, escapes, colours and locales say nothing of the kind of value.
    if (name === 'numFmt' && parent === 'numFmts')
      custom.set(
        id,
        code
          .slice(0, 255)
          .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/gi, '')
          .toLowerCase(),
      );
    if (name === 'xf' && parent === 'cellXfs')
      formats.push(custom.get(id) ?? builtInFormat(Number(id)));
    return false;
  });
  return formats;
}

function numberText(value: number, format: string, unixDay: number): string {
  if (/^0{2,}$/.test(format) && Number.isSafeInteger(value) && value >= 0)
    return String(value).padStart(format.length, '0');
  if (!/[ydhms]/.test(format) || !(Math.abs(value) < 3e6)) return String(value);
  if (/\[h/.test(format) || (Math.abs(value) < 1 && !/[yd]/.test(format))) {
    // Degrees, minutes and seconds are often typed as a duration.
    const milliseconds = Math.round(Math.abs(value) * DAY_MILLISECONDS);
    const rest = new Date(milliseconds).toISOString().slice(13, 23).replace('.000', '');
    return `${value < 0 ? '-' : ''}${String(Math.floor(milliseconds / 3_600_000)).padStart(2, '0')}${rest}`;
  }
  // Excel counts a 29 February 1900, which never was.
  const days = value - unixDay + Number(unixDay === UNIX_DAY_1900 && value < 60);
  return new Date(Math.round(days * DAY_MILLISECONDS))
    .toISOString()
    .replace(/(T00:00:00)?\.000Z$|Z$/, '');
}

function cellText(cell: XmlElement, { strings, formats, unixDay }: Workbook): string {
  const { t: type = 'n', s: style = 0 } = cell.attributes;
  if (type === 'inlineStr') return textOf(childOf(cell, 'is'));
  const text = childOf(cell, 'v')?.text ?? '';
  if (text === '') return '';
  if (type === 's') return strings[Number(text)] ?? '';
  if (type === 'b') return text === '1' ? 'TRUE' : 'FALSE';
  if (type !== 'n' || Number.isNaN(Number(text)) || /^-?\d{16,}$/.test(text)) return text;
  return numberText(Number(text), formats[Number(style)] ?? '', unixDay);
}

/** `AB12` is in column 27, from 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (const letter of /^[A-Z]{0,4}/.exec(reference)?.[0] ?? '')
    column = 26 * column + letter.charCodeAt(0) - 64;
  return column - 1;
}

/** Text with a digit is always quoted, so that what is bare and looks like a number is one. */
function csvCell(text: string, isNumber: boolean): string {
  if (/[",\r\n]/.test(text)) return `"${text.replaceAll('"', '""')}"`;
  return isNumber || !/\d/.test(text)
    ? text
    : `"${text.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, '')}"`;
}

async function* csvOf(
  sheet: Source,
  workbook: Workbook,
  source: Source,
): AsyncGenerator<Buffer, void> {
  const rows: { gap: number; cells: Map<number, string> }[] = [];
  let cells = new Map<number, string>();
  let [lastRow, column, width] = [0, -1, 0];
  const steps = visitXml(sheet, sheet.chunks(), (element, ancestors) => {
    const { name, attributes } = element;
    if (name === 'c') {
      column = attributes.r === undefined ? column + 1 : columnOf(attributes.r);
      if (column < 0 || column >= MAX_CELLS)
        throw source.error(`the workbook is damaged: there is no cell ${attributes.r}`);
      const text = cellText(element, workbook);
      if (text === '') return false;
      cells.set(column, csvCell(text, (attributes.t ?? 'n') === 'n'));
      width = Math.max(width, column + 1);
    } else if (name === 'row' && ancestors.at(-1)?.name === 'sheetData') {
      const row = Number(attributes.r ?? lastRow + 1);
      if (!(row > lastRow && row <= Math.max(MAX_ROWS, lastRow + 1)))
        throw source.error(`the workbook is damaged: row ${attributes.r} is out of place`);
      rows.push({ gap: row - lastRow - 1, cells });
      [lastRow, column, cells] = [row, -1, new Map<number, string>()];
    }
    return ancestors.some((ancestor) => ancestor.name === 'c');
  });

  let padded = 0;
  for (let done = false; !done;) {
    done = (await steps.next()).done ?? false;
    if (padded === 0 && !done && rows.length < MEASURED_ROWS) continue;
    // Every row gets the width of the first ones, so that a cell without a heading is a column too.
    if (padded === 0) padded = width;
    let text = '';
    for (const row of rows.splice(0)) {
      // Empty rows keep their place, so that a line's number is the row's.
      text += '\n'.repeat(row.gap);
      for (let at = 0; at < (row.cells.size && padded); at++) {
        text += (at > 0 ? ',' : '') + (row.cells.get(at) ?? '');
        if (text.length < CHUNK_BYTES) continue;
        yield Buffer.from(text);
        text = '';
      }
      text += '\n';
    }
    yield Buffer.from(text);
  }
}

async function hasValues(sheet: Source | undefined): Promise<boolean> {
  let found = false;
  const visit: XmlVisitor = ({ name }) => {
    found ||= name === 'v' || name === 'is';
    return false;
  };
  await visitPart(sheet, visit, () => found);
  return found;
}

export async function sheetAsText(
  file: Omit<OpenFile, 'format'>,
  archive: Archive,
  settings: Settings,
): Promise<Source> {
  const { source, layer, resources } = file;
  const targets = new Map<string | undefined, string>();
  await visitPart(
    archive.open('xl/_rels/workbook.xml.rels'),
    ({ attributes: { Id, Target = '', Type = '' } }) => {
      const path = Target.startsWith('/') ? Target.slice(1) : posix.join('xl', Target);
      if (Type.endsWith('/worksheet')) targets.set(Id, path);
      if (Type.endsWith('/sharedStrings')) targets.set('sharedStrings', path);
      return false;
    },
  );
  let sheets: { name: string; path: string; hidden: boolean }[] = [];
  let unixDay = UNIX_DAY_1900;
  await visitPart(archive.open('xl/workbook.xml'), ({ name, attributes }) => {
    if (name === 'workbookPr' && /^(1|true)$/.test(attributes.date1904 ?? ''))
      unixDay = UNIX_DAY_1904;
    const path =
      name === 'sheet' &&
      targets.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]);
    if (path)
      sheets.push({
        name: attributes.name ?? '',
        path,
        hidden: (attributes.state ?? 'visible') !== 'visible',
      });
    return false;
  });
  if (layer === undefined && sheets.length > 1) {
    const filled = [];
    for (const sheet of sheets) {
      if (filled.length < 2 && !sheet.hidden && (await hasValues(archive.open(sheet.path))))
        filled.push(sheet);
    }
    if (filled.length === 1) sheets = filled;
  }
  const { path } =
    sheets[
      pickLayer(
        file,
        sheets.map(({ name }) => name),
        settings,
        'sheet',
      )
    ];
  const sheet = archive.open(path);
  if (!sheet) throw source.error(`the workbook is damaged: it lacks ${path}`);

  const strings: string[] = [];
  await visitPart(
    archive.open(targets.get('sharedStrings') ?? 'xl/sharedStrings.xml'),
    (element, ancestors) => {
      if (element.name === 'si') strings.push(textOf(element));
      return ancestors.length > 1;
    },
  );
  const workbook = { strings, formats: await readFormats(archive), unixDay };
  async function* counted(
    chunks: AsyncIterable<Buffer>,
    part: Source,
  ): AsyncGenerator<Buffer, void> {
    let surplus = -(part.size ?? 0);
    for await (const chunk of chunks) {
      // A shared string can be repeated in every cell, so the text may outgrow its XML.
      surplus += chunk.length;
      if (surplus > 0) resources.expand(source, Math.min(surplus, chunk.length));
      settings.onProgress?.(part.position, part.size);
      yield chunk;
    }
  }
  return source.through(counted(csvOf(sheet, workbook, source), sheet));
}
