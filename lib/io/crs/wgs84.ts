// Recognises WGS 84 as programs usually spell it out, so that such data never loads PROJ.
// Whatever differs from these forms in more than names, codes and remarks is left to PROJ.

const DATUM = '(?:d_)?(?:wgs_?(?:19)?84|world_?geodetic_?system_?1984(?:ensemble)?)';
const NAME = '"[^"]*"';
const DEGREE = String.raw`(?:angle)?unit\[${NAME},0\.01745329251994\d*\]`;
const METRE = String.raw`,lengthunit\[${NAME},1(?:\.0*)?\]`;
const ELLIPSOID = String.raw`(?:spheroid|ellipsoid)\[${NAME},6378137(?:\.0*)?,298\.257223563\d*(?:${METRE})?\]`;
const ZERO = String.raw`0(?:\.0*)?`;

const WKT = new RegExp(
  String.raw`^geog(?:cs|crs)\[${NAME},(?:datum|ensemble)\["${DATUM}",${ELLIPSOID}(?:,towgs84\[${ZERO}(?:,${ZERO})+\])?\]` +
    String.raw`(?:,primem\[${NAME},${ZERO}(?:,${DEGREE})?\])?(?:,cs\[ellipsoidal,2\])?` +
    String.raw`(?:,${DEGREE}|,axis\[${NAME},(?:north|east)(?:,${DEGREE})?\])+\]$`,
);

/** Nodes of WKT that do not bear on where a position is. */
const REMARKS =
  /,(?:authority|id|order|member|ensembleaccuracy|usage|scope|area|bbox|remark)\[(?:[^[\]]|\[[^[\]]*\])*\]/g;

interface ProjJson {
  type?: string;
  datum?: {
    name?: string;
    ellipsoid?: { semi_major_axis?: number; inverse_flattening?: number };
    prime_meridian?: { longitude?: number };
  };
  datum_ensemble?: ProjJson['datum'];
  coordinate_system: { axis: { direction?: string; unit?: string }[] };
}

const compact = (text: string): string => text.toLowerCase().replace(/\s+/g, '');

function isProjJsonOfWgs84(text: string): boolean {
  const json = JSON.parse(text) as ProjJson;
  const { name = '', ellipsoid, prime_meridian } = json.datum ?? json.datum_ensemble ?? {};
  const axes = json.coordinate_system.axis.map(({ direction, unit }) => `${direction} ${unit}`);
  return (
    json.type === 'GeographicCRS' &&
    new RegExp(`^${DATUM}$`).test(compact(name)) &&
    ellipsoid?.semi_major_axis === 6378137 &&
    ellipsoid.inverse_flattening === 298.257223563 &&
    !prime_meridian?.longitude &&
    axes.sort().join() === 'east degree,north degree'
  );
}

const LONGEST = 8192;

export function spellsOutWgs84(text: string): boolean {
  if (text.length > LONGEST) return false;
  if (text.startsWith('+'))
    return /^\+proj=(longlat|latlong)(\+ellps=wgs84)?\+datum=wgs84(\+ellps=wgs84|\+no_defs|\+type=crs|\+towgs84=0,0,0)*$/.test(
      compact(text),
    );
  if (!text.startsWith('{')) return WKT.test(compact(text).replace(REMARKS, ''));
  try {
    return isProjJsonOfWgs84(text);
  } catch {
    return false;
  }
}

/** EPSG:4326 in WKT 1, which every GeoPackage holds. */
export const WGS84_WKT =
  'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,AUTHORITY["EPSG","7030"]],AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],AUTHORITY["EPSG","4326"]]';
