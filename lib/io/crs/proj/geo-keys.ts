// Puts together the system that the keys of GeoTIFF spell out.
import {
  citationIn,
  codeIn,
  GEOGRAPHIC_MODEL,
  type GeoKeys,
  KEY,
  modelOf,
  numberIn,
} from '../geo-keys.js';
import { type Handle, OUT_NUMBER, OUT_TEXT, type Proj } from './library.js';
import {
  axesOf,
  CATEGORY,
  exported,
  nameOf,
  registered,
  TYPE,
  typeOf,
  unbound,
  withShiftOf,
} from './objects.js';
import { inUnit } from './system.js';

/** The keys that may hold each parameter of WKT 1. Writers differ in which of them they use. */
const PARAMETERS = {
  latitude_of_origin: [3081, 3085, 3089],
  central_meridian: [3095, 3080, 3084, 3088],
  latitude_of_center: [3089, 3081, 3085],
  longitude_of_center: [3088, 3080, 3084],
  standard_parallel_1: [3078],
  standard_parallel_2: [3079],
  scale_factor: [3092, 3093],
  azimuth: [3094],
  rectified_grid_angle: [3096, 3094],
  false_easting: [3082, 3086, 3090],
  false_northing: [3083, 3087, 3091],
};
type Parameter = keyof typeof PARAMETERS;

const ORIGIN: Parameter[] = ['latitude_of_origin', 'central_meridian'];
const CENTER: Parameter[] = ['latitude_of_center', 'longitude_of_center'];
const PARALLELS: Parameter[] = ['standard_parallel_1', 'standard_parallel_2'];
const SCALED: Parameter[] = [...ORIGIN, 'scale_factor'];
const OBLIQUE: Parameter[] = [...CENTER, 'azimuth', 'rectified_grid_angle', 'scale_factor'];
const MERCATOR = 7;
const MERCATOR_BY_PARALLEL: [string, Parameter[]] = [
  'Mercator_2SP',
  ['standard_parallel_1', 'central_meridian'],
];

/** By the value of the key `method`: its name in WKT 1, and its parameters besides the false origin. */
const METHODS: Partial<Record<number, [string, Parameter[]]>> = {
  1: ['Transverse_Mercator', SCALED],
  3: ['Hotine_Oblique_Mercator', OBLIQUE],
  4: ['Laborde_Oblique_Mercator', [...CENTER, 'azimuth', 'scale_factor']],
  [MERCATOR]: ['Mercator_1SP', SCALED],
  8: ['Lambert_Conformal_Conic_2SP', [...ORIGIN, ...PARALLELS]],
  9: ['Lambert_Conformal_Conic_1SP', SCALED],
  10: ['Lambert_Azimuthal_Equal_Area', CENTER],
  11: ['Albers_Conic_Equal_Area', [...CENTER, ...PARALLELS]],
  12: ['Azimuthal_Equidistant', CENTER],
  13: ['Equidistant_Conic', [...CENTER, ...PARALLELS]],
  14: ['Stereographic', SCALED],
  15: ['Polar_Stereographic', SCALED],
  16: ['Oblique_Stereographic', SCALED],
  17: ['Equirectangular', [...ORIGIN, 'standard_parallel_1']],
  18: ['Cassini_Soldner', ORIGIN],
  19: ['Gnomonic', ORIGIN],
  20: ['Miller_Cylindrical', ['longitude_of_center']],
  21: ['Orthographic', ORIGIN],
  22: ['Polyconic', ORIGIN],
  23: ['Robinson', ['longitude_of_center']],
  24: ['Sinusoidal', ['longitude_of_center']],
  25: ['VanDerGrinten', ['central_meridian']],
  26: ['New_Zealand_Map_Grid', ORIGIN],
  27: ['Transverse_Mercator_South_Orientated', SCALED],
  28: ['Cylindrical_Equal_Area', ['standard_parallel_1', 'central_meridian']],
  9815: ['Hotine_Oblique_Mercator_Azimuth_Center', OBLIQUE],
};

/** Its size is in metres or radians. */
type Unit = [name: string, size: number];
const DEGREE: Unit = ['degree', Math.PI / 180];

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

function coded(proj: Proj, keys: GeoKeys, key: number, category?: number): Handle | undefined {
  const code = codeIn(keys, key);
  return code === undefined ? undefined : registered(proj, code, category);
}

function unitIn(proj: Proj, keys: GeoKeys, key: number): Unit | undefined {
  const code = codeIn(keys, key)?.split(':');
  if (code) return proj.read('uom_get_info_from_database', ...code, OUT_TEXT, OUT_NUMBER, 0);
  const size = key === KEY.unit ? numberIn(keys, KEY.unitSize) : undefined;
  return size ? [`${size} m`, size] : undefined;
}

function spheroidIn(proj: Proj, keys: GeoKeys): string | undefined {
  const ellipsoid = coded(proj, keys, KEY.ellipsoid, CATEGORY.ellipsoid);
  if (ellipsoid) return exported(proj, ellipsoid, 'wkt1');
  const major = numberIn(keys, KEY.semiMajor);
  if (major === undefined) return undefined;
  const minor = numberIn(keys, KEY.semiMinor) ?? major;
  const inverse =
    numberIn(keys, KEY.inverseFlattening) ?? (minor < major ? major / (major - minor) : 0);
  return `SPHEROID["unnamed",${major},${inverse}]`;
}

/** In WKT 1. Its unit is also that of the angles of a projection. */
function geographicIn(proj: Proj, keys: GeoKeys): string | undefined {
  const given = unitIn(proj, keys, KEY.angularUnit);
  // Degrees, minutes and seconds in one number have no size.
  const [unit, radians] = given && given[1] > 0 ? given : DEGREE;
  const datum = coded(proj, keys, KEY.datum, CATEGORY.datum);
  const axes = proj.create('create_ellipsoidal_2D_cs', 0, unit, radians);
  const own = coded(proj, keys, KEY.geographic);
  const ownSize = own && axesOf(proj, own).at(0)?.unitSize;
  const known =
    own && ownSize && given && Math.abs(ownSize / radians - 1) > 1e-9
      ? proj.create('crs_alter_cs_angular_unit', own, unit, radians, 0, 0)
      : (own ??
        (datum &&
          axes &&
          proj.create('create_geographic_crs_from_datum', nameOf(proj, datum), datum, axes)));
  if (known) return exported(proj, known, 'wkt1');
  const spheroid = spheroidIn(proj, keys);
  const shift = keys.get(KEY.toWgs84);
  const meridian = coded(proj, keys, KEY.meridian, CATEGORY.meridian);
  return (
    spheroid &&
    [
      `GEOGCS["unnamed",DATUM["unnamed",${spheroid}${Array.isArray(shift) ? `,TOWGS84[${shift.join()}]` : ''}]`,
      (meridian && exported(proj, meridian, 'wkt1')) ??
        `PRIMEM["unnamed",${numberIn(keys, KEY.meridianLongitude) ?? 0}]`,
      `UNIT[${quoted(unit)},${radians}]]`,
    ].join()
  );
}

function projectedIn(proj: Proj, keys: GeoKeys): Handle | undefined {
  const given = unitIn(proj, keys, KEY.unit);
  const own = coded(proj, keys, KEY.projected);
  if (own) return given ? inUnit(proj, own, given[1]) : own;
  const geographic = geographicIn(proj, keys);
  if (!geographic) return undefined;
  const title = citationIn(keys, KEY.projectedCitation, KEY.citation) ?? 'unnamed';
  const [unit, metres] = given ?? ['metre', 1];
  const conversion = coded(proj, keys, KEY.projection, CATEGORY.operation);
  if (conversion) {
    const base = proj.create('create', geographic);
    const axes = proj.create('create_cartesian_2D_cs', 0, unit, metres);
    const plane =
      base &&
      axes &&
      proj.create('create_projected_crs', title, unbound(proj, base), conversion, axes);
    return plane && withShiftOf(proj, plane, base);
  }
  const code = numberIn(keys, KEY.method) ?? 0;
  const byParallel = code === MERCATOR && keys.has(PARAMETERS.standard_parallel_1[0]);
  const [method, names] = (byParallel ? MERCATOR_BY_PARALLEL : METHODS[code]) ?? [];
  if (!names) return undefined;
  const parameters = [...names, 'false_easting' as const, 'false_northing' as const].map((name) => {
    const value = PARAMETERS[name].flatMap((key) => numberIn(keys, key) ?? []).at(0);
    return `PARAMETER["${name}",${value ?? Number(name === 'scale_factor')}]`;
  });
  return proj.create(
    'create',
    `PROJCS[${quoted(title)},${geographic},PROJECTION["${method}"],${parameters.join()},UNIT[${quoted(unit)},${metres}]]`,
  );
}

function verticalIn(proj: Proj, keys: GeoKeys): Handle | undefined {
  const found = coded(proj, keys, KEY.vertical);
  const own = found && typeOf(proj, found) === TYPE.vertical ? found : undefined;
  const unit = unitIn(proj, keys, KEY.verticalUnit);
  if (!unit || (own && Math.abs(axesOf(proj, own)[0].unitSize / unit[1] - 1) < 1e-9)) return own;
  // GeoTIFF 1.0 has the code of a datum here.
  const datum = own
    ? proj.create('crs_get_datum_forced', own)
    : coded(proj, keys, KEY.vertical, CATEGORY.datum);
  const name = (own ?? datum) ? nameOf(proj, own ?? datum) : citationIn(keys, KEY.verticalCitation);
  const title = `${name ?? 'Height'}, in the ${unit[0]}`;
  return proj.create(
    'create_vertical_crs',
    title,
    datum ? nameOf(proj, datum) : 'unknown',
    ...unit,
  );
}

/** The system of the keys in WKT, if they say enough. */
export function wktOfKeys(proj: Proj, keys: GeoKeys): string | undefined {
  const geographic = modelOf(keys) === GEOGRAPHIC_MODEL ? geographicIn(proj, keys) : undefined;
  const horizontal = geographic ? proj.create('create', geographic) : projectedIn(proj, keys);
  if (!horizontal) return undefined;
  const vertical = verticalIn(proj, keys);
  const name = `${nameOf(proj, horizontal)} + ${nameOf(proj, vertical)}`;
  const whole =
    (vertical && proj.create('create_compound_crs', name, horizontal, vertical)) ?? horizontal;
  return exported(proj, whole, 'wkt1') ?? exported(proj, whole, 'wkt2');
}
