// The many ways in which files and people write the code of a system.

const SYNONYMS: Partial<Record<string, string>> = {
  CRS84: 'EPSG:4326',
  WGS84: 'EPSG:4326',
  CRS83: 'EPSG:4269',
  CRS27: 'EPSG:4267',
  900913: 'EPSG:3857',
  102100: 'EPSG:3857',
  102113: 'EPSG:3857',
};

const LONGEST = 200;
const NAMED = /(CRS:?(?:8[34]|27)|(?:^|:)WGS ?84)h?$/i;
const NUMBERED = /(?:^|(EPSG|ESRI)(?:[:/][\d.]*[:/]|\.xml#|[:/ ]\s*))(\d+)[/)]?$/i;
const OF_OTHERS = /^(?:urn:ogc:def:crs:|\+init=)?([a-z]\w*):(?:[\d.]*:)?([\w.]+)$/i;

function oneCode(text: string): string | undefined {
  const name = NAMED.exec(text)?.[1];
  if (name) return SYNONYMS[name.toUpperCase().replace(/[: ]/g, '')];
  const [, authority, code] = (NUMBERED.exec(text) ?? OF_OTHERS.exec(text) ?? []) as (
    string | undefined
  )[];
  if (code === undefined) return undefined;
  return SYNONYMS[code] ?? `${authority?.toUpperCase() ?? 'EPSG'}:${code}`;
}

/**
 * The code in `25831`, `EPSG:25831`, `+init=epsg:25831`, or any URN or URL that ends so. In
 * `EPSG:25831+5782`, and in the URN of such a pair, the second code is that of the heights.
 */
export function codesIn(text: string): [horizontal: string, vertical?: string] | undefined {
  if (text.length > LONGEST || /[[{]|\bproj=/.test(text)) return undefined;
  const pair = /^(.*\d)(?:\+|,crs:)((?:\w+:[\d.]*:?)?\d+)$/.exec(text);
  const horizontal = oneCode(pair?.[1] ?? text);
  if (horizontal === undefined) return undefined;
  return [horizontal, pair ? oneCode(pair[2]) : undefined];
}
