// What PROJ knows of its objects: systems, their parts, and the operations between them.
import type { Dialect } from '../crs.js';
import { type Handle, OUT_NUMBER, OUT_TEXT, type Proj } from './library.js';

/** Values of `PJ_TYPE`. */
export const TYPE = {
  crs: 8,
  geographic2d: 12,
  geographic3d: 13,
  vertical: 14,
  projected: 15,
  compound: 16,
  bound: 19,
  derivedProjected: 28,
};

/** Values of `PJ_CATEGORY`. */
export const CATEGORY = { ellipsoid: 0, meridian: 1, datum: 2, crs: 3, operation: 4 };

/** Values of `PJ_WKT_TYPE`. */
const WKT_TYPES = { wkt2: 2, wkt1: 4, esri: 5 };
const EQUIVALENT_BUT_FOR_ORDER_OF_DEGREES = 2;

/** West, south, east and north, in degrees. West is above east across the antimeridian. */
export type Area = [number, number, number, number];

export interface Axis {
  name: string;
  direction: string;
  unit: string;
  /** In metres or radians. */
  unitSize: number;
}

export const typeOf = (proj: Proj, object: Handle): number => proj.call('get_type', object);

export const nameOf = (proj: Proj, object: Handle | undefined): string =>
  (object && proj.text('get_name', object)) || 'unnamed';

export function idOf(proj: Proj, object: Handle): string | undefined {
  const authority = proj.text('get_id_auth_name', object, 0);
  return authority && `${authority.toUpperCase()}:${proj.text('get_id_code', object, 0)}`;
}

export function registered(proj: Proj, id: string, category = CATEGORY.crs): Handle | undefined {
  const [authority, code = ''] = id.split(':');
  return proj.create('create_from_database', authority, code, category, 0, 0);
}

export function areEquivalent(proj: Proj, a: Handle | undefined, b: Handle | undefined): boolean {
  const criterion = EQUIVALENT_BUT_FOR_ORDER_OF_DEGREES;
  return !!a && !!b && !!proj.call('is_equivalent_to_with_ctx', proj.context, a, b, criterion);
}

/** A system without the shift to WGS 84 that its definition may bring. */
export function unbound(proj: Proj, crs: Handle): Handle {
  return (typeOf(proj, crs) === TYPE.bound && proj.create('get_source_crs', crs)) || crs;
}

/** A system with the shift to WGS 84 that another brings, if that brings any. */
export function withShiftOf(proj: Proj, crs: Handle, other: Handle): Handle {
  if (typeOf(proj, other) !== TYPE.bound) return crs;
  const hub = proj.create('get_target_crs', other);
  const shift = proj.create('crs_get_coordoperation', other);
  return (hub && shift && proj.create('crs_create_bound_crs', crs, hub, shift)) ?? crs;
}

export function axesOf(proj: Proj, crs: Handle): Axis[] {
  const system = proj.create('crs_get_coordinate_system', crs);
  if (!system) return [];
  return Array.from({ length: proj.call('cs_get_axis_count', proj.context, system) }, (_, at) => {
    const wanted = [OUT_TEXT, 0, OUT_TEXT, OUT_NUMBER, OUT_TEXT, 0, 0];
    const [name = '', direction = '', unitSize = NaN, unit = ''] =
      proj.read<[string, string, number, string]>('cs_get_axis_info', system, at, ...wanted) ?? [];
    return { name, direction, unit, unitSize };
  });
}

export function areaOf(proj: Proj, object: Handle): Area | undefined {
  const wanted = [OUT_NUMBER, OUT_NUMBER, OUT_NUMBER, OUT_NUMBER, 0];
  const area = proj.read<Area>('get_area_of_use', object, ...wanted);
  // PROJ gives -1000 for an area that has only a name.
  return area && area[0] >= -360 ? area : undefined;
}

/** Whether a position is in an area, or within `margin` degrees of it. */
export function inArea(area: Area, longitude: number, latitude: number, margin = 0): boolean {
  const [west, south, east, north] = area;
  if (!(latitude >= south - margin && latitude <= north + margin)) return false;
  const width = east - west + (east < west ? 360 : 0) + 2 * margin;
  return (longitude - west + margin + 720) % 360 <= width;
}

/** The semi-axes of a system's ellipsoid, in metres. */
export function semiAxesOf(proj: Proj, crs: Handle): [major: number, minor: number] | undefined {
  const ellipsoid = proj.create('get_ellipsoid', crs);
  return (
    ellipsoid && proj.read('ellipsoid_get_parameters', ellipsoid, OUT_NUMBER, OUT_NUMBER, 0, 0)
  );
}

/** An object as one line of text, if the dialect can hold it. */
export function exported(proj: Proj, object: Handle, dialect: Dialect): string | undefined {
  if (dialect !== 'projjson')
    return proj.text('as_wkt', proj.context, object, WKT_TYPES[dialect], 0)?.replace(/\n\s*/g, '');
  const json = proj.text('as_projjson', proj.context, object, 0);
  return json && JSON.stringify(JSON.parse(json));
}
