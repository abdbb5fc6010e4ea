// The coordinate system of a LAS file: WKT, or the keys of GeoTIFF.
import {
  citationIn,
  codeIn,
  GEOGRAPHIC_MODEL,
  type GeoKeys,
  KEY,
  modelOf,
  numberIn,
  PROJECTED_MODEL,
  USER_DEFINED,
} from '../../crs/geo-keys.js';
import { codeOf, type Crs, definitionOf, wktOfKeys } from '../../crs/index.js';
import type { LasHeader, VariableRecord } from './header.js';

const PROJECTION = 'LASF_Projection';
const [KEYS_ID, KEY_NUMBERS_ID, KEY_TEXT_ID, WKT_ID] = [34735, 34736, 34737, 2112];
const ESRI_PREFIX = 'ESRI PE String = ';
/** No key has more numbers than the seven of a datum shift. */
const MOST_NUMBERS = 7;
const METRES_PER_UNIT: Partial<Record<number, number>> = {
  9001: 1,
  9002: 0.3048,
  9003: 1200 / 3937,
};

/** The bit of the global encoding by which WKT overrules any keys. */
export const WKT_BIT = 0x10;

export interface LasCrs {
  /** `EPSG:n`, WKT, or words for a system that has neither. */
  text: string;
  degrees: boolean;
  /** Where keys state it, which overrules the unit of the EPSG code. */
  metresPerUnit?: number;
}

export const describesCrs = ({ user, id }: VariableRecord): boolean =>
  user === PROJECTION || (user === 'liblas' && id === WKT_ID);

/** A later record, such as an extended one, supersedes an earlier one. */
function payloadOf({ records }: LasHeader, id: number): Buffer | undefined {
  const found = records.filter((record) => describesCrs(record) && record.id === id);
  return (found.findLast(({ user }) => user === PROJECTION) ?? found.at(-1))?.payload;
}

/** Whether `EPSG:4326`, or WKT of either version that has a geographic system and no projection. */
export function isInDegrees(crs: string): boolean {
  return (
    /^EPSG:4326$|\bGEOG(CS|CRS|RAPHICCRS)\s*[[(]|\bCS\s*[[(]\s*ellipsoidal/i.test(crs) &&
    !/\bPROJ(CS|CRS|ECTEDCRS)\s*[[(]/i.test(crs)
  );
}

function fromWkt(header: LasHeader): LasCrs | undefined {
  const text = payloadOf(header, WKT_ID)?.toString().split('\0')[0].trim() ?? '';
  return /\w\s*[[(]/.test(text) ? { text, degrees: isInDegrees(text) } : undefined;
}

function keysOf(header: LasHeader): GeoKeys {
  const [directory, numbers, texts] = [KEYS_ID, KEY_NUMBERS_ID, KEY_TEXT_ID].map((id) =>
    payloadOf(header, id),
  );
  const keys: GeoKeys = new Map();
  for (let at = 8; directory && at + 8 <= directory.length; at += 8) {
    const [key, place, length, value] = [0, 2, 4, 6].map((to) => directory.readUInt16LE(at + to));
    if (place === 0) keys.set(key, [value]);
    if (place === KEY_TEXT_ID && texts)
      keys.set(key, texts.toString('latin1', value, value + length));
    if (place === KEY_NUMBERS_ID && numbers && 8 * (value + length) <= numbers.length) {
      const places = Array.from({ length: Math.min(length, MOST_NUMBERS) }, (_, n) => value + n);
      keys.set(
        key,
        places.map((each) => numbers.readDoubleLE(8 * each)),
      );
    }
  }
  return keys;
}

/** Whether keys say more of the heights than that they are in the unit of x and y. */
function declaresHeights(keys: GeoKeys): boolean {
  const unit = codeIn(keys, KEY.verticalUnit);
  const usual = modelOf(keys) === PROJECTED_MODEL ? codeIn(keys, KEY.unit) : 'EPSG:9001';
  return codeIn(keys, KEY.vertical) !== undefined || (unit !== undefined && unit !== usual);
}

async function fromKeys(header: LasHeader): Promise<LasCrs | undefined> {
  const keys = keysOf(header);
  const model = modelOf(keys);
  if (!model) return undefined;
  const degrees = model === GEOGRAPHIC_MODEL;
  const code = codeIn(keys, degrees ? KEY.geographic : KEY.projected);
  const citation = citationIn(keys, KEY.projectedCitation, KEY.citation);
  const wkt = code ? undefined : fromWkt(header);
  if (wkt?.degrees === degrees) return wkt;
  // GDAL and ArcGIS put here what the other keys cannot say.
  if (!code && citation?.startsWith(ESRI_PREFIX))
    return { text: citation.slice(ESRI_PREFIX.length), degrees };
  const unit = model === PROJECTED_MODEL ? codeIn(keys, KEY.unit) : undefined;
  const metresPerUnit = unit ? METRES_PER_UNIT[numberIn(keys, KEY.unit) ?? 0] : undefined;
  const isPlain = code && !declaresHeights(keys) && (!unit || metresPerUnit);
  const canBeSpelled = degrees || model === PROJECTED_MODEL;
  const spelled = !isPlain && canBeSpelled ? await wktOfKeys(keys) : undefined;
  if (spelled) return { text: spelled, degrees };
  if (code) return { text: code, degrees, metresPerUnit };
  return { text: citation ? `user-defined: ${citation}` : 'user-defined', degrees, metresPerUnit };
}

export const prefersWkt = ({ minor, bytes }: LasHeader): boolean =>
  minor >= 4 && (bytes[6] & WKT_BIT) !== 0;

export async function crsOf(header: LasHeader): Promise<LasCrs | undefined> {
  return (prefersWkt(header) ? undefined : await fromKeys(header)) ?? fromWkt(header);
}

function projectionRecord(id: number, payload: Buffer): VariableRecord {
  return { user: PROJECTION, id, description: '', payload, extended: payload.length > 0xffff };
}

/** Keys can name a projected or a geographic system of EPSG, but not one with heights. */
function keysFor(crs: Crs): Buffer | undefined {
  const { authority, code } = codeOf(crs) ?? {};
  if (authority !== 'EPSG' || !(Number(code) < USER_DEFINED)) return undefined;
  if (crs.kind === 'other' || crs.vertical) return undefined;
  const degrees = crs.kind === 'geographic';
  const keys = [
    [1, 1, 0, 2],
    [KEY.model, 0, 1, degrees ? GEOGRAPHIC_MODEL : PROJECTED_MODEL],
    [degrees ? KEY.geographic : KEY.projected, 0, 1, Number(code)],
  ];
  return Buffer.from(Uint16Array.from(keys.flat()).buffer);
}

/** The record that declares a system, if it is known. Point formats from 6 up allow only WKT. */
export async function crsRecord(
  crs: Crs,
  pointFormat: number,
): Promise<{ record: VariableRecord; byWkt: boolean } | undefined> {
  const keys = pointFormat < 6 && !crs.wkt ? keysFor(crs) : undefined;
  if (keys) return { record: projectionRecord(KEYS_ID, keys), byWkt: false };
  const wkt = crs.wkt ?? (await definitionOf(crs, 'wkt1')) ?? (await definitionOf(crs, 'wkt2'));
  if (wkt === undefined) return undefined;
  return { record: projectionRecord(WKT_ID, Buffer.from(`${wkt}\0`)), byWkt: true };
}
