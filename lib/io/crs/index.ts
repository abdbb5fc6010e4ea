// Coordinate systems. PROJ reads every definition and moves every position, but is loaded only for
// a system other than WGS 84.
import { outOfRange } from '../../core/base/errors.js';
import { codesIn } from './codes.js';
import { type Crs, type Dialect, sameCrs, WGS84 } from './crs.js';
import type { GeoKeys } from './geo-keys.js';
import { IDENTITY, type Transformation } from './transformation.js';
import { spellsOutWgs84, WGS84_WKT } from './wgs84.js';

export { codeOf, type Crs, type Dialect, heightScale, sameCrs, titleOf, WGS84 } from './crs.js';
export { transformGeometries } from './geometries.js';
export type { Findings, Transformation } from './transformation.js';

/** Longer text is no definition, and is kept from the parsers. */
const LONGEST = 65_536;

async function findCrs(declaration: string): Promise<Crs | undefined> {
  if (declaration.length > LONGEST) return undefined;
  const text = declaration.replaceAll('\0', '').trim();
  const [code, heights] = codesIn(text) ?? [];
  if (code === WGS84.name && !heights) return { ...WGS84 };
  if (spellsOutWgs84(text)) return /^[+{]/.test(text) ? { ...WGS84 } : { ...WGS84, wkt: text };
  return text ? (await import('./proj/index.js')).findCrs(text) : undefined;
}

/** The system that the user names, by the option called `option`. */
export async function resolveCrs(text: string, option = 'crs'): Promise<Crs> {
  const crs = await findCrs(text);
  if (crs) return crs;
  throw outOfRange(
    option,
    'a known code such as EPSG:25831, or WKT, PROJJSON or a PROJ string',
    text,
  );
}

/** What a file declares, even if it is not known. */
export async function declaredCrs(declaration: string): Promise<Crs> {
  const name = codesIn(declaration)?.[0] ?? declaration.trim().slice(0, 80);
  return (await findCrs(declaration)) ?? { name, title: name, kind: 'other' };
}

/** Throws a `FormatError` if no way from the one to the other is known. */
export async function transformation(from: Crs, to: Crs): Promise<Transformation> {
  if (sameCrs(from, to)) return IDENTITY;
  return (await import('./proj/index.js')).findTransformation(from, to);
}

/** A system spelled out on one line, unless it is not known or the dialect cannot hold it. */
export async function definitionOf(crs: Crs, dialect: Dialect): Promise<string | undefined> {
  if (dialect === 'wkt1' && sameCrs(crs, WGS84) && !crs.vertical) return WGS84_WKT;
  return (await import('./proj/index.js')).findDefinition(crs, dialect);
}

/** The system that the keys of GeoTIFF spell out, if they say enough. */
export async function wktOfKeys(keys: GeoKeys): Promise<string | undefined> {
  return (await import('./proj/index.js')).findWktOfKeys(keys);
}
