// Dates, times and durations as ISO 8601 text.
import type { DataType, TimeUnit } from './schema.js';

export const DAY_MILLISECONDS = 86_400_000;
/** How many digits of a second each unit has. */
export const UNIT_DIGITS: Record<TimeUnit, number> = { ms: 3, us: 6, ns: 9 };

const ENDLESS = 2n ** 63n - 1n;

const perSecond = (unit: TimeUnit): bigint => 10n ** BigInt(UNIT_DIGITS[unit]);
const twoDigits = (value: bigint): string => String(value).padStart(2, '0');

/** PostgreSQL and DuckDB write an endless date as the greatest number, which no calendar reaches. */
function isoText(milliseconds: number): string {
  const date = new Date(milliseconds);
  if (!Number.isNaN(date.getTime())) return date.toISOString();
  return milliseconds > 0 ? 'infinity' : '-infinity';
}

export function dateText(days: number): string {
  return isoText(days * DAY_MILLISECONDS).replace(/T.*/, '');
}

/** To the millisecond. A time without a zone is not given one. */
export function timestampText(count: bigint, { unit = 'ms', utc }: DataType): string {
  if (count >= ENDLESS || count <= -ENDLESS) return isoText(Number(count));
  const perMillisecond = perSecond(unit) / 1000n;
  const floored = count < 0n ? count - perMillisecond + 1n : count;
  const text = isoText(Number(floored / perMillisecond));
  return utc ? text : text.replace(/(\.000)?Z$/, '');
}

/** With every digit that it has. */
export function exactTimestampText(count: bigint, type: DataType): string {
  const { unit = 'ms', utc } = type;
  const perMillisecond = perSecond(unit) / 1000n;
  const rest = ((count % perMillisecond) + perMillisecond) % perMillisecond;
  if (rest === 0n) return timestampText(count, type);
  const digits = String(rest)
    .padStart(UNIT_DIGITS[unit] - 3, '0')
    .replace(/000$/, '');
  return timestampText(count, { ...type, utc: true }).replace(/Z$/, digits + (utc ? 'Z' : ''));
}

/** In groups of three digits, as far as any is not zero. */
function fractionText(count: bigint, unit: TimeUnit): string {
  const digits = String(count % perSecond(unit)).padStart(UNIT_DIGITS[unit], '0');
  return `.${digits}`.replace(/\.?(000)+$/, '');
}

export function timeText(count: bigint, { unit = 'ms' }: DataType): string {
  const seconds = count / perSecond(unit);
  const clock = [seconds / 3600n, (seconds / 60n) % 60n, seconds % 60n].map(twoDigits).join(':');
  return clock + fractionText(count, unit);
}

/** Months and days are kept apart from the seconds, since their lengths vary. */
export function durationText(
  count: bigint,
  { unit = 'ms' }: DataType,
  months = 0,
  days = 0,
): string {
  const size = count < 0n ? -count : count;
  const seconds = size / perSecond(unit);
  const part = (amount: bigint | number | string, letter: string): string =>
    Number(amount) === 0 ? '' : `${amount}${letter}`;
  const calendar = part(months, 'M') + part(days, 'D');
  const clock =
    part(seconds / 3600n, 'H') +
    part((seconds / 60n) % 60n, 'M') +
    part(`${seconds % 60n}${fractionText(size, unit).replace(/0+$/, '')}`, 'S');
  return `${count < 0n ? '-' : ''}P${calendar}${clock ? `T${clock}` : calendar ? '' : 'T0S'}`;
}

const DATE = /^\d{4}-\d\d-\d\d$/;
const TIMESTAMP =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d{1,9}))?(Z|[+-]\d\d(?::?\d\d)?)?$/;
const TIME = /^([01]\d|2[0-4]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$/;
const DURATION = /^(-?)PT(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d{1,9}))?S)?$/;

/** Days since 1970, if the text is a day of the calendar. */
export function parseDate(text: string): number | undefined {
  const days = DATE.test(text) ? Date.parse(text) / DAY_MILLISECONDS : NaN;
  return dateText(days) === text ? days : undefined;
}

/** Nothing, if the unit would lose digits or 64 bits cannot hold the count. */
function inUnits(seconds: number, fraction: string, unit: TimeUnit): bigint | undefined {
  const digits = UNIT_DIGITS[unit];
  if (!Number.isSafeInteger(seconds) || /[1-9]/.test(fraction.slice(digits))) return undefined;
  const count =
    BigInt(seconds) * perSecond(unit) + BigInt(fraction.padEnd(digits, '0').slice(0, digits));
  return BigInt.asIntN(64, count) === count ? count : undefined;
}

/** The count that a text spells, if it is of the type. An instant has a zone, and a local time none. */
export function parseTemporal(
  text: string,
  { name, unit = 'ms', utc }: DataType,
): bigint | undefined {
  if (name === 'timestamp') {
    if (/^-?infinity$/.test(text)) return text[0] === '-' ? -ENDLESS : ENDLESS;
    const [, day = '', clock, fraction = '', zone] = TIMESTAMP.exec(text) ?? [];
    if (parseDate(day) === undefined || Boolean(zone) !== Boolean(utc)) return undefined;
    const offset =
      utc && zone !== 'Z' ? `${zone.slice(0, 3)}:${zone.slice(3).slice(-2) || '00'}` : 'Z';
    return inUnits(Date.parse(`${day}T${clock}${offset}`) / 1000, fraction, unit);
  }
  const match = (name === 'time' ? TIME : DURATION).exec(text);
  if (!match) return undefined;
  const [hours = '0', minutes = '0', seconds = '0', fraction = ''] = match.slice(-4);
  const count = inUnits(
    3600 * Number(hours) + 60 * Number(minutes) + Number(seconds),
    fraction,
    unit,
  );
  return count !== undefined && match[1] === '-' ? -count : count;
}
