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
  /** The well-known text that declared it, if any did. */
  wkt?: string;
  /** The PROJ string or PROJJSON that declared it, if it has no code. */
  definition?: string;
}

/** @internal Longitude and latitude, as in GeoJSON. */
export const WGS84: Crs = {
  name: 'EPSG:4326',
  title: 'WGS 84',
  kind: 'geographic',
  unit: 'degree',
};

/** @internal West, south, east and north, in degrees. West is above east across the antimeridian. */
export type Area = [number, number, number, number];

/** @internal A way from a datum to WGS 84: its accuracy in metres, where it holds, and `+towgs84`. */
export type Shift = [accuracy: number, area: Area, helmert: number[]];

/** @internal */
export interface Datum {
  name: string;
  radius: number;
  /** 0 for a sphere. */
  inverseFlattening: number;
  /** Whether its official transformation is a grid. */
  hasGrid: boolean;
  shifts: Shift[];
}

/** @internal All that a transformation needs to know of a system. */
export interface System {
  crs: Crs;
  /** What proj4 reads: a PROJ string, WKT or PROJJSON. Absent if it cannot be trusted to. */
  projection?: string | object;
  datum?: Datum;
  area?: Area;
  /** The size of a geographic system's unit. */
  degreesPerUnit?: number;
}

/** @internal */
export const GLOBE: Area = [-180, -90, 180, 90];

/** @internal */
export const WGS84_DATUM: Datum = {
  name: 'WGS 84',
  radius: 6378137,
  inverseFlattening: 298.257223563,
  hasGrid: false,
  shifts: [[0, GLOBE, [0, 0, 0]]],
};

/** @internal Whether a position is in an area, or within `margin` degrees of it. */
export function inArea(area: Area, longitude: number, latitude: number, margin = 0): boolean {
  const [west, south, east, north] = area;
  if (latitude < south - margin || latitude > north + margin) return false;
  const width = east - west + (east < west ? 360 : 0) + 2 * margin;
  return (longitude - west + margin + 720) % 360 <= width;
}

/** @internal The fields that follow from a unit, whose size is in metres or radians. */
export function measuredIn(
  kind: Crs['kind'],
  unit: string | undefined,
  size: number | undefined,
): Pick<Crs, 'kind' | 'unit' | 'metresPerUnit'> {
  return {
    kind,
    ...(unit && { unit }),
    ...(kind === 'projected' && size && { metresPerUnit: size }),
  };
}
