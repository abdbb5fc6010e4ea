/** A coordinate reference system. It is plain JSON. */
export interface Crs {
  /** Its code, such as `EPSG:25831`; or its title, if it has none. */
  name: string;
  /** What people call it, such as `ETRS89 / UTM zone 31N`. */
  title: string;
  /** `other` is a geocentric or local system, or one that is not known. */
  kind: 'geographic' | 'projected' | 'other';
  /** The unit of x and y, such as `metre`, `US survey foot` or `degree`. */
  unit?: string;
  /** The length of that unit, in a projected system. */
  metresPerUnit?: number;
  /** The system of the heights, if one is declared. */
  vertical?: {
    /** Its code, such as `EPSG:6360`; or its title, if it has none. */
    name: string;
    /** What people call it, such as `NAVD88 height (ftUS)`. */
    title: string;
    /** The unit of z. */
    unit: string;
    /** The length of that unit. */
    metresPerUnit: number;
  };
  /** The well-known text that declared it, if any did. */
  wkt?: string;
  /** The PROJ string, PROJJSON or pair of codes that declared it, if no one code stands for it. */
  definition?: string;
}

/** @internal Longitude and latitude, as in GeoJSON. */
export const WGS84: Crs = {
  name: 'EPSG:4326',
  title: 'WGS 84',
  kind: 'geographic',
  unit: 'degree',
};

/** @internal The ways to spell a system out. `wkt1` is that of GDAL, and `esri` that of a `.prj` file. */
export type Dialect = 'projjson' | 'wkt2' | 'wkt1' | 'esri';

/** @internal */
export const titleOf = ({ name, title }: Pick<Crs, 'name' | 'title'>): string =>
  name === title ? name : `${name} (${title})`;

/** @internal The text that gives this system back, also after it was saved and loaded. */
export const declarationOf = ({ wkt, definition, name }: Crs): string => wkt ?? definition ?? name;

/** @internal The authority and the code of a registered system. */
export function codeOf(crs: Crs): { authority: string; code: string } | undefined {
  const match = crs.name !== crs.title && /^(\w+):([\w.]+)$/.exec(crs.name);
  return match ? { authority: match[1], code: match[2] } : undefined;
}

/** @internal Whether two systems have one code, or one definition. Others may still be equivalent. */
export function sameCrs(a: Crs, b: Crs): boolean {
  const areCoded = codeOf(a) !== undefined && codeOf(b) !== undefined;
  return a.name === b.name && (areCoded || declarationOf(a) === declarationOf(b));
}

/** @internal What z is multiplied by to be in the unit of x and y; 1 unless both units are known. */
export function heightScale(crs: Crs | undefined): number {
  const scale = (crs?.vertical?.metresPerUnit ?? NaN) / (crs?.metresPerUnit ?? NaN);
  return Math.abs(scale - 1) > 1e-9 ? scale : 1;
}
