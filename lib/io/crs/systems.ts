// From the ways in which files and people name a system to what is known of it.
import { type Crs, type Datum, GLOBE, measuredIn, type System, WGS84, WGS84_DATUM } from './crs.js';
import { type Outline, outlineOfProjJson, outlineOfWkt } from './outline.js';
import { type Registry, registry } from './registry.js';

/** Longer text is no definition, and is kept from the parsers. */
const LONGEST = 65_536;

const SYNONYMS: Partial<Record<string, string>> = {
  CRS84: 'EPSG:4326',
  WGS84: 'EPSG:4326',
  CRS83: 'EPSG:4269',
  CRS27: 'EPSG:4267',
  900913: 'EPSG:3857',
  102100: 'EPSG:3857',
  102113: 'EPSG:3857',
};

/** `25831`, `EPSG:25831`, `EPSG:25831+5782`, `+init=epsg:25831`, or any URN or URL that ends so. */
function codeIn(text: string): string | undefined {
  if (text.length > 200 || /[[{]|\+proj=/.test(text)) return undefined;
  const name = /(CRS:?(?:8[34]|27)|(?:^|:)WGS ?84)h?$/i.exec(text)?.[1];
  if (name) return SYNONYMS[name.toUpperCase().replace(/[: ]/g, '')];
  const [, authority, number] =
    /(?:^|(EPSG|ESRI)(?:[:/][\d.]*[:/]|\.xml#|[:/ ]\s*))(\d+)(?:\+(?:EPSG:)?\d+|,crs:\S+|[/)])?$/i.exec(
      text,
    ) ?? [];
  if (number === undefined) return undefined;
  return SYNONYMS[number] ?? `${authority?.toUpperCase() ?? 'EPSG'}:${number}`;
}

const near = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-7 * Math.max(1, Math.abs(a));

function projParameter(projection: string, name: string): string | undefined {
  return new RegExp(`\\+${name}=(\\S+)`).exec(projection)?.[1];
}

/** The numbers that a registered projection is made of. */
function numbersOf(projection: string): number[] {
  const zone = Number(projParameter(projection, 'zone'));
  if (zone) return [6 * zone - 183, 0.9996, 500_000, projection.includes('+south') ? 1e7 : 0];
  return Array.from(projection.matchAll(/=(-?[\d.]+)/g), ([, value]) => Number(value));
}

/** People change the unit or the origin of a definition and leave its name and code as they were. */
function agrees(outline: Outline, { crs, projection, datum }: System): boolean {
  if (outline.kind === 'other')
    return outline.radius === undefined || crs.kind === 'other' || Number.isNaN(outline.radius);
  if (outline.kind !== crs.kind) return false;
  if (datum && outline.radius && Math.abs(datum.radius - outline.radius) > 1) return false;
  const size = crs.metresPerUnit;
  if (size === undefined || typeof projection !== 'string') return true;
  if (!near(size, outline.unitSize ?? size)) return false;
  const numbers = numbersOf(projection).map(Math.abs);
  return outline.parameters.every(([name, signed]) => {
    // Esri gives the scale of a Mercator projection as a parallel.
    if (outline.method === 'Mercator' && /parallel/i.test(name)) return true;
    const value = Math.abs(signed);
    if (
      value === 0 ||
      value === 1 ||
      value === 90 ||
      /azimuth|angle|rotation|pseudo|zone/i.test(name)
    )
      return true;
    // A length may be in the system's unit, and an angle in grads or the other way round.
    const readings = [value, value * size, value * 0.9, 360 - value];
    return readings.some((reading) => numbers.some((number) => near(number, reading)));
  });
}

/** The methods whose spelled-out definitions proj4 reads as PROJ does. */
const TRUSTED_METHOD =
  /^(transversemercator|gausskruger|lambert(conformalconic|conicconformal)([12]sp)?|albers(conicequalarea|equalarea)?|lambertazimuthalequalarea|(oblique|double)stereographic|(american)?polyconic|cassini(soldner)?|mercator(1sp|varianta|auxiliarysphere)|polarstereographic(variant[ab])?|equidistantconic)$/;

function datumOf(outline: Outline, known: Registry): Datum | undefined {
  const { datumName = 'unnamed', baseName = '', radius, inverseFlattening = 0, helmert } = outline;
  if (!radius) return undefined;
  const named = known.datumNamed(datumName) ?? known.systemNamed(baseName)?.datum;
  if (named && Math.abs(named.radius - radius) <= 1) return named;
  return ownDatum(datumName, radius, inverseFlattening, helmert);
}

/** A datum that is not registered. Its accuracy is not known, even if it brings a shift. */
function ownDatum(
  name: string,
  radius: number,
  inverseFlattening: number,
  helmert?: number[],
): Datum {
  return {
    name,
    radius,
    inverseFlattening,
    hasGrid: false,
    shifts: helmert ? [[Infinity, GLOBE, helmert]] : [],
  };
}

function spelledOut(
  outline: Outline,
  origin: Pick<Crs, 'wkt' | 'definition'>,
  known: Registry,
): System {
  const { title, kind, code, unit, unitSize, method = '' } = outline;
  const candidates = [known.system(codeIn(code ?? '')), known.systemNamed(title)];
  const registered = candidates.find((system) => system && agrees(outline, system));
  if (registered) {
    const { name, title } = (known.system(outline.compoundCode) ?? registered).crs;
    return { ...registered, crs: { ...registered.crs, name, title, ...(origin.wkt && origin) } };
  }
  const trusted =
    kind === 'geographic' ||
    (kind === 'projected' && TRUSTED_METHOD.test(method.toLowerCase().replace(/[^a-z\d]/g, '')));
  return {
    crs: { name: title, title, ...measuredIn(kind, unit, unitSize), ...origin },
    projection: trusted ? outline.projection : undefined,
    datum: datumOf(outline, known),
    degreesPerUnit: kind === 'geographic' && unitSize ? (unitSize * 180) / Math.PI : undefined,
  };
}

const PROJ_DATUMS: Partial<Record<string, string>> = {
  WGS84: 'EPSG:6326',
  NAD83: 'EPSG:6269',
  NAD27: 'EPSG:6267',
};

async function fromProjString(text: string, known: Registry): Promise<System | undefined> {
  const { default: proj4 } = await import('proj4');
  const projection = text.replace(/\s*\+nadgrids=\S+/, '');
  const {
    a,
    b,
    to_meter: size = 1,
  } = proj4.Proj(projection) as unknown as { a: number; b: number; to_meter?: number };
  const [method = '', datum, units, helmert] = ['proj', 'datum', 'units', 'towgs84'].map((name) =>
    projParameter(text, name),
  );
  // proj4 would take a unit that it does not know for the metre.
  if (units !== undefined && units !== 'm' && size === 1) return undefined;
  const kind = /^(longlat|latlong|lonlat|latlon)$/.test(method)
    ? 'geographic'
    : method === 'geocent'
      ? 'other'
      : 'projected';
  const unit = kind === 'geographic' ? 'degree' : size === 1 ? 'metre' : units;
  return {
    crs: { name: text, title: text, ...measuredIn(kind, unit, size), definition: text },
    projection: kind === 'other' ? undefined : projection,
    datum:
      known.datum(
        PROJ_DATUMS[text.includes('+nadgrids=@null') ? 'WGS84' : (datum?.toUpperCase() ?? '')],
      ) ??
      ownDatum(datum ?? 'unnamed', a, a === b ? 0 : a / (a - b), helmert?.split(',').map(Number)),
  };
}

/** A registered system, measured in another unit. */
function inUnit(system: System, metres: number, definition: string): System {
  const { crs, projection } = system;
  if (!crs.metresPerUnit || near(crs.metresPerUnit, metres) || typeof projection !== 'string')
    return system;
  const unit =
    metres === 1
      ? 'metre'
      : metres === 0.3048
        ? 'foot'
        : near(metres, 1200 / 3937)
          ? 'US survey foot'
          : `${metres} m`;
  const title = `${crs.title}, in the ${unit}`;
  return {
    ...system,
    crs: { name: title, title, ...measuredIn('projected', unit, metres), definition },
    projection: projection.replace(/\+(units|to_meter)=\S+/, `+to_meter=${metres}`),
  };
}

/** The system that a code, a name or a definition stands for, if it stands for any. */
export async function findSystem(declaration: string): Promise<System | undefined> {
  if (declaration.length > LONGEST) return undefined;
  const text = declaration.replaceAll('\0', '').trim();
  const [, plain, metres] = /^(EPSG:\d+) \+to_meter=([\d.]+)$/.exec(text) ?? [];
  if (plain)
    return findSystem(plain).then((system) => system && inUnit(system, Number(metres), text));
  const code = codeIn(text);
  if (code === WGS84.name)
    return { crs: { ...WGS84 }, projection: '+proj=longlat +ellps=WGS84', datum: WGS84_DATUM };
  const known = await registry();
  // Esri's own numbers are often written bare, or as if they were EPSG's.
  if (code) return known.system(code) ?? known.system(code.replace('EPSG', 'ESRI'));
  try {
    if (text.startsWith('+')) return await fromProjString(text, known);
    if (text.startsWith('{'))
      return spelledOut(outlineOfProjJson(text), { definition: text }, known);
  } catch {
    return undefined;
  }
  const outline = outlineOfWkt(text);
  return outline ? spelledOut(outline, { wkt: text }, known) : known.systemNamed(text);
}

/** The system behind a `Crs`, which may have been saved and loaded. */
export function systemOf({ wkt, definition, name }: Crs): Promise<System | undefined> {
  return findSystem(wkt ?? definition ?? name);
}

/** What a file declares, even if it is not known. */
export async function declaredCrs(declaration: string): Promise<Crs> {
  const name = codeIn(declaration) ?? declaration.trim().slice(0, 80);
  return (await findSystem(declaration))?.crs ?? { name, title: name, kind: 'other' };
}
