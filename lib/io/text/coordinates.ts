import { parseDecimal } from './decimal.js';

export type DecimalMark = '.' | ',';

/** The hemisphere letters that a column of degrees may carry: positive, then negative. */
export const HEMISPHERES = ['EW', 'NS'] as const;

/** Longer text is no coordinate, and is kept from the patterns below. */
const LONGEST = 100;
const GROUPED_BY = {
  ',': /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/,
  '.': /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/,
};
const GROUPED_BY_SPACE = /^[+-]?\d{1,3}([ '’]\d{3})+([.,]\d*)?$/;
const EITHER_WAY = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

const PART = String.raw`(\d+(?:[.,]\d*)?|[.,]\d+)`;
const ANGLE = new RegExp(
  String.raw`^([NSEW])? ?([+-])? ?${PART}(?:(?: ?(?:[°º˚:]|deg|d) ?| )` +
    String.raw`(?:${PART}(?:(?: ?['′’‘:] ?| )(?:${PART} ?(?:["″”“]|['′’]{2})?)?)?)?)? ?([NSEW])?$`,
  'i',
);

/** Undoes typography: odd spaces and minus signs, and a spreadsheet's `'1.5`, `="1.5"`, `(1.5)` or `1.5-`. */
function plain(cell: string): string {
  if (cell.length > LONGEST) return '';
  return cell
    .replace(/\s+/g, ' ')
    .replace(/[\u200b-\u200f\u202a-\u202e]/g, '')
    .replace(/[−–‐‑]/g, '-')
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'))
    .trim()
    .replace(/^="(.*)"$|^'/, '$1')
    .replace(/^\(([\d.,]+)\)$|^([\d.,]+)-$/, '-$1$2');
}

/** Whether `1,234` or `1.234`, which is either near one or above a thousand. */
export function readsEitherWay(cell: string): boolean {
  return EITHER_WAY.test(plain(cell));
}

/** The decimal mark that a cell proves, if it proves one. */
export function markShownBy(cell: string): DecimalMark | undefined {
  if (readsEitherWay(cell) || Number.isNaN(parseLength(cell, '.'))) return undefined;
  const text = plain(cell);
  if (GROUPED_BY[','].test(text)) return '.';
  if (GROUPED_BY['.'].test(text) || text.includes(',')) return ',';
  return text.includes('.') ? '.' : undefined;
}

/** A number as people write it, or NaN. `mark` decides only what reads either way. */
export function parseLength(cell: string, mark: DecimalMark): number {
  let text = plain(cell);
  if (EITHER_WAY.test(text)) text = text.includes(mark) ? text : text.replace(/[.,]/, '');
  else if (GROUPED_BY[','].test(text)) text = text.replaceAll(',', '');
  else if (GROUPED_BY['.'].test(text)) text = text.replaceAll('.', '');
  else if (GROUPED_BY_SPACE.test(text)) text = text.replace(/[ '’]/g, '');
  return parseDecimal(text.replace(',', '.'));
}

/** Decimal degrees or degrees, minutes and seconds, with a sign or one of `letters`; or NaN. */
export function parseDegrees(cell: string, letters: string): number {
  const text = plain(cell);
  const decimal = parseDecimal(text.replace(',', '.'));
  const match = Number.isNaN(decimal) && ANGLE.exec(text);
  if (!match) return decimal;
  const [, before, sign, ...rest] = match;
  const after = rest.pop();
  const parts = rest.filter(Boolean).map((part) => Number(part.replace(',', '.')));
  const [degrees, minutes = 0, seconds = 0] = parts;
  const letter = (before ?? after)?.toUpperCase();
  const side = letter === undefined ? Number(sign === '-') : letters.indexOf(letter);
  const contradicts = side < 0 || (before && after) || (sign && side !== Number(sign === '-'));
  if (contradicts || minutes > 60 || seconds > 60 || !parts.slice(0, -1).every(Number.isInteger))
    return NaN;
  return (side === 1 ? -1 : 1) * (degrees + minutes / 60 + seconds / 3600);
}

/** Whether a cell could be a coordinate of any kind. */
export function isCoordinate(cell: string): boolean {
  if (cell.length <= LONGEST && !Number.isNaN(parseDecimal(cell))) return true;
  if (!/\d/.test(cell.normalize('NFKC'))) return false;
  if (!Number.isNaN(parseLength(cell, '.'))) return true;
  // A bare "1 2" is more likely two cells than degrees and minutes.
  if (!/[°º˚NSEW]/i.test(cell)) return false;
  return HEMISPHERES.some((letters) => !Number.isNaN(parseDegrees(cell, letters)));
}
