// The coordinate system of a LAS file: WKT, or the keys of GeoTIFF.
import type { LasHeader, VariableRecord } from './header.js';

const PROJECTION = 'LASF_Projection';
const [KEYS_ID, KEY_TEXT_ID, WKT_ID] = [34735, 34737, 2112];
const [MODEL, CITATION, GEOGRAPHIC, PROJECTED, PROJECTED_CITATION, UNIT] = [
  1024, 1026, 2048, 3072, 3073, 3076,
];
const [PROJECTED_MODEL, GEOGRAPHIC_MODEL] = [1, 2];
const USER_DEFINED = 32767;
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

function fromKeys(header: LasHeader): LasCrs | undefined {
  const directory = payloadOf(header, KEYS_ID);
  const texts = payloadOf(header, KEY_TEXT_ID);
  const numbers = new Map<number, number>();
  const words = new Map<number, string | undefined>();
  for (let at = 8; directory && at + 8 <= directory.length; at += 8) {
    const [key, place, length, value] = [0, 2, 4, 6].map((to) => directory.readUInt16LE(at + to));
    if (place === 0) numbers.set(key, value);
    if (place === KEY_TEXT_ID) words.set(key, texts?.toString('latin1', value, value + length));
  }
  const implied = numbers.has(PROJECTED)
    ? PROJECTED_MODEL
    : numbers.has(GEOGRAPHIC) && GEOGRAPHIC_MODEL;
  const model = numbers.get(MODEL) ?? implied;
  if (!model) return undefined;
  const degrees = model === GEOGRAPHIC_MODEL;
  const code = numbers.get(degrees ? GEOGRAPHIC : PROJECTED);
  const metresPerUnit = degrees ? undefined : METRES_PER_UNIT[numbers.get(UNIT) ?? 0];
  if (code && code < USER_DEFINED) return { text: `EPSG:${code}`, degrees, metresPerUnit };
  const citation = (words.get(PROJECTED_CITATION) ?? words.get(CITATION))?.split(/[|\0]/)[0];
  const text = citation ? `user-defined: ${citation}` : 'user-defined';
  const wkt = fromWkt(header);
  return wkt?.degrees === degrees ? wkt : { text, degrees, metresPerUnit };
}

export function crsOf(header: LasHeader): LasCrs | undefined {
  const byWkt = header.minor >= 4 && header.bytes[6] & WKT_BIT;
  return byWkt ? fromWkt(header) : (fromKeys(header) ?? fromWkt(header));
}

/** The record that declares a system, if it has WKT or an EPSG code that fits in a key. */
export function crsRecord(
  { name, wkt }: { name: string; wkt?: string },
  degrees: boolean,
): { record: VariableRecord; byWkt: boolean } | undefined {
  const make = (id: number, payload: Buffer): VariableRecord => ({
    user: PROJECTION,
    id,
    description: '',
    payload,
    extended: payload.length > 0xffff,
  });
  if (wkt) return { record: make(WKT_ID, Buffer.from(`${wkt}\0`)), byWkt: true };
  const code = Number(/^EPSG:(\d+)$/.exec(name)?.[1]);
  if (!(code < USER_DEFINED)) return undefined;
  const keys = Uint16Array.from(
    [
      [1, 1, 0, 2],
      [MODEL, 0, 1, degrees ? GEOGRAPHIC_MODEL : PROJECTED_MODEL],
      [degrees ? GEOGRAPHIC : PROJECTED, 0, 1, code],
    ].flat(),
  );
  return { record: make(KEYS_ID, Buffer.from(keys.buffer)), byWkt: false };
}
