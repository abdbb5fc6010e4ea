// The keys by which GeoTIFF, and so LAS, declares a system (OGC 19-008r4).

/** The value of each key: a code, numbers or text. */
export type GeoKeys = Map<number, number[] | string>;

export const KEY = {
  model: 1024,
  citation: 1026,
  geographic: 2048,
  datum: 2050,
  meridian: 2051,
  angularUnit: 2054,
  ellipsoid: 2056,
  semiMajor: 2057,
  semiMinor: 2058,
  inverseFlattening: 2059,
  meridianLongitude: 2061,
  toWgs84: 2062,
  projected: 3072,
  projectedCitation: 3073,
  projection: 3074,
  method: 3075,
  unit: 3076,
  unitSize: 3077,
  vertical: 4096,
  verticalCitation: 4097,
  verticalUnit: 4099,
};

/** Values of the key `model`. */
export const [PROJECTED_MODEL, GEOGRAPHIC_MODEL] = [1, 2];
/** In place of a code, says that other keys spell the thing out. */
export const USER_DEFINED = 32767;

export function numberIn(keys: GeoKeys, key: number): number | undefined {
  const value = keys.get(key);
  return Array.isArray(value) ? value.at(0) : undefined;
}

/** `EPSG:n`, unless the key is absent or user-defined. */
export function codeIn(keys: GeoKeys, key: number): string | undefined {
  const code = numberIn(keys, key);
  return code && code < USER_DEFINED ? `EPSG:${code}` : undefined;
}

export function citationIn(keys: GeoKeys, ...choices: number[]): string | undefined {
  const text = choices.map((key) => keys.get(key)).find((value) => typeof value === 'string');
  return text?.split(/[|\0]/)[0] || undefined;
}

export function modelOf(keys: GeoKeys): number | undefined {
  if (keys.has(KEY.model)) return numberIn(keys, KEY.model);
  if (keys.has(KEY.projected)) return PROJECTED_MODEL;
  return keys.has(KEY.geographic) ? GEOGRAPHIC_MODEL : undefined;
}
