// JSON whose long integers, such as the ids of H3 cells, keep their digits as a `bigint`.

/** A string, which is passed over whole so that what it holds is not taken for a token. */
export const JSON_STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const STRING_OR_NUMBER = new RegExp(String.raw`${JSON_STRING}|-?\d[\d.eE+-]*`, 'g');
const LONG_INTEGER = /[:,[]\s*-?\d{16}/;
/** Carries digits through `JSON.parse`. A lone surrogate is in no real text. */
const TAGGED = /^\udead(-?\d+)$/;

/** The number that a token of JSON spells; a `bigint` if a float64 would print other digits. */
export function exactNumber(token: string): number | bigint {
  const value = Number(token);
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER || String(value) === token) return value;
  return /^-?[1-9]\d{0,99}$/.test(token) ? BigInt(token) : value;
}

/** Replaces each value that is not an object or an array, in place. */
function mapLeaves(value: unknown, map: (leaf: unknown) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return map(value);
  const members = value as Record<string, unknown>;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    const mapped = mapLeaves(members[key], map);
    if (mapped !== members[key]) members[key] = mapped;
  }
  return value;
}

/** `JSON.parse`, with the numbers of `exactNumber`. */
export function parseExact(text: string): unknown {
  if (!LONG_INTEGER.test(text)) return JSON.parse(text);
  const tagged = text.replace(STRING_OR_NUMBER, (token) =>
    token[0] !== '"' && typeof exactNumber(token) === 'bigint' ? `"\\udead${token}"` : token,
  );
  return mapLeaves(JSON.parse(tagged), (leaf) =>
    typeof leaf === 'string' && TAGGED.test(leaf) ? BigInt(leaf.slice(1)) : leaf,
  );
}

/** `JSON.stringify`, which writes a `bigint` as its bare digits. */
export function jsonText(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  try {
    return JSON.stringify(value);
  } catch {
    const tagged = JSON.stringify(value, (_, member: unknown) =>
      typeof member === 'bigint' ? `\udead${member}` : member,
    );
    return tagged.replace(/"\\udead(-?\d+)"/g, '$1');
  }
}

/** Turns each `bigint` into a string in place, for programs that pass what they read to `JSON.stringify`. */
export function withDigits<T>(value: T): T {
  return mapLeaves(value, (leaf) => (typeof leaf === 'bigint' ? String(leaf) : leaf)) as T;
}
