import { type Settings, optionName } from './options.js';
import type { Source } from './bytes/source.js';

/** Which columns hold the coordinates. */
export interface Axes {
  /** The coordinates, then a sphere's radius or a ray's direction. */
  columns: number[];
  dimensions: number;
  geographic: boolean;
}

const DEGREES = '(deg|degs|degree|degrees|dd|dms|dec|decimal|decimaldegrees|wgs84|[ne])?';
const LENGTH = '(m|mm|cm|km|ft|meters|metres|feet)?';
const degreeName = (stems: string): RegExp =>
  new RegExp(`^(decimal|dec|gps|geo|wgs84)?(${stems})${DEGREES}$`);
const axisName = (axis: string, words: string): RegExp =>
  new RegExp(
    `^((point|pos|position|coord|utm|center|centre)?${axis}(coord|coordinate|pos)?|(utm)?(${words}))${LENGTH}$`,
  );

/** Each is matched against a name without case, accents, punctuation or a unit in brackets. */
const SPELLINGS = {
  lonColumn: degreeName('lon|lng|long|longitude|longitud|longitudine|langengrad|laengengrad'),
  latColumn: degreeName('lat|latitude|latitud|latitudine|breitengrad'),
  x: axisName('x', 'easting|eastings|east'),
  y: axisName('y', 'northing|northings|north'),
  z: axisName('z', 'z'),
};
type Role = keyof typeof SPELLINGS;
const ROLE_NAMES = { lonColumn: 'longitude', latColumn: 'latitude', x: 'x', y: 'y', z: 'z' };
const HEIGHT = new RegExp(
  `^(ground|gps|ortho|orthometric|ellipsoid|ellipsoidal)?(elevation|elev|ele|height|ht|h|altitude|alt|altitud|altura|cota|quota|hohe|hoehe|hoogte|rl|depth)${LENGTH}$`,
);
const RADIUS = new RegExp(`^(r|rad|radius)${LENGTH}$`);
const originName = (axis: string): RegExp => new RegExp(`^((o|orig|origin)${axis}|${axis}0?)$`);
const directionName = (axis: string): RegExp => new RegExp(`^(d|dir|direction)${axis}$`);

function simplified(name: string): string {
  return name
    .slice(0, 200)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[([].*[)\]]/, '')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function matching(names: string[], pattern: RegExp): number[] {
  return [...names.keys()].filter((column) => pattern.test(simplified(names[column])));
}

export function listed(names: string[]): string {
  const shown = names.slice(0, 12).map((name) => JSON.stringify(name.slice(0, 40)));
  return shown.join(', ') + (names.length > shown.length ? ', ...' : '');
}

/** The columns that a name or a number picks. An exact name wins over a loose one. */
export function picked(names: string[], choice: string | number): number[] {
  const where = (same: (name: string) => boolean): number[] =>
    [...names.keys()].filter((column) => same(names[column]));
  const text = String(choice).trim();
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= names.length)
    return [Number(text) - 1];
  const exact = where((name) => name === text);
  const loose = (name: string): string => name.normalize().toLowerCase();
  return exact.length > 0 ? exact : where((name) => loose(name) === loose(text));
}

const DEGREE_WORDS = [/longitude|long|lon|lng/g, /latitude|lat/g];

/** The columns of one axis whose names differ from another's only in the word for it, as in `stop_lat`. */
function qualifiedDegrees(names: string[], axis: number): number[] {
  const around = (name: string, word: RegExp): string[] =>
    [...name.matchAll(word)].map(
      ({ 0: { length }, index }) => `${name.slice(0, index)} ${name.slice(index + length)}`,
    );
  const simple = names.map(simplified);
  const others = new Set(simple.flatMap((name) => around(name, DEGREE_WORDS[1 - axis])));
  return [...names.keys()].filter((column) =>
    around(simple[column], DEGREE_WORDS[axis]).some((rest) => others.has(rest)),
  );
}

function candidates(names: string[], role: Role, settings: Settings): number[] {
  const choice = settings[role];
  if (choice !== undefined) return picked(names, choice);
  const ofRay = settings.shape === 'rays' && role.length === 1;
  const found = matching(names, ofRay ? originName(role) : SPELLINGS[role]);
  if (found.length > 0 || !GLOBE.includes(role) || settings.shape) return found;
  const plane = PLANE.every((axis) => matching(names, SPELLINGS[axis]).length > 0);
  return plane ? [] : qualifiedDegrees(names, GLOBE.indexOf(role));
}

const GLOBE: Role[] = ['lonColumn', 'latColumn'];
const PLANE: Role[] = ['x', 'y'];

/** Whether these cells are a header that names both coordinates. */
export function namesAxes(cells: string[], settings: Settings): boolean {
  const named = (role: Role): boolean =>
    !/^\d+$/.test(String(settings[role])) && candidates(cells, role, settings).length > 0;
  return GLOBE.every(named) || PLANE.every(named);
}

/** Whether the caller picked any column. */
export function picksColumns(settings: Settings): boolean {
  return [...GLOBE, ...PLANE].some((role) => settings[role] !== undefined);
}

/** The column that most likely holds heights, or -1. */
export function heightColumn(names: string[]): number {
  return matching(names, SPELLINGS.z)[0] ?? matching(names, HEIGHT)[0] ?? -1;
}

/** The two ways to say which columns hold the coordinates. */
export function columnAdvice(settings: Settings): string {
  const both = (roles: Role[]): string =>
    roles.map((role) => optionName(settings, role)).join(' and ');
  return `use ${both(GLOBE)} for degrees, or ${both(PLANE)} (and ${optionName(settings, 'z')}) for Cartesian coordinates`;
}

/** Finds the coordinates among named columns, or says what would settle them. */
export function chooseAxes(source: Source, names: string[], settings: Settings): Axes {
  const one = (role: Role): number => {
    const found = candidates(names, role, settings);
    if (found.length === 1) return found[0];
    const option = optionName(settings, role);
    if (found.length > 1) {
      const rivals = found.map((column) => `${listed([names[column]])} (column ${column + 1})`);
      throw source.error(
        `${rivals.slice(0, 5).join(' and ')} could each be ${ROLE_NAMES[role]}; choose one with ${option}`,
      );
    }
    throw source.error(
      settings[role] === undefined
        ? `no column is named as ${ROLE_NAMES[role]} among ${listed(names)}; choose one with ${option}`
        : `there is no column "${settings[role]}" for ${option}; the ${names.length} columns are ${listed(names)}`,
    );
  };
  const roles = chooseRoles(source, names, settings);
  const geographic = settings.geographic ?? roles === GLOBE;
  const columns = roles.map(one);
  const flat = settings.x !== undefined && settings.y !== undefined;
  const hasZ = settings.z !== undefined || (!flat && candidates(names, 'z', settings).length > 0);
  if (!geographic && roles === PLANE && hasZ) columns.push(one('z'));
  if (roles === GLOBE && needsHeights(settings)) {
    const height = settings.z === undefined ? heightColumn(names) : one('z');
    if (height >= 0) columns.push(height);
  }
  if (new Set(columns).size < columns.length)
    throw source.error(`one column cannot hold two coordinates; ${columnAdvice(settings)}`);
  const extras = extraColumns(source, names, settings);
  return { columns: [...columns, ...extras], dimensions: columns.length, geographic };
}

/** Degrees that are to be projected into the system of a cloud keep their heights. */
function needsHeights({ partner }: Settings): boolean {
  return partner?.crs !== undefined && !partner.geographic && partner.dimensions === 3;
}

function chooseRoles(source: Source, names: string[], settings: Settings): Role[] {
  if (GLOBE.some((role) => settings[role] !== undefined)) return GLOBE;
  const ofPlane: Role[] = needsHeights(settings) ? PLANE : [...PLANE, 'z'];
  if (ofPlane.some((role) => settings[role] !== undefined)) return PLANE;
  const found = [GLOBE, PLANE].filter((roles) =>
    roles.every((role) => candidates(names, role, settings).length > 0),
  );
  if (found.length === 1) return found[0];
  if (found.length === 0)
    throw source.error(
      `no coordinates are named among ${listed(names)}; ${columnAdvice(settings)}`,
    );
  const geographic = settings.geographic ?? settings.partner?.geographic;
  if (geographic !== undefined) return geographic ? GLOBE : PLANE;
  throw source.error(
    `there are columns both for longitude and latitude and for x and y; ${columnAdvice(settings)}`,
  );
}

function extraColumns(
  source: Source,
  names: string[],
  { shape, radiusColumn }: Settings,
): number[] {
  const only = (found: number[], problem: string): number => {
    if (found.length === 1) return found[0];
    throw source.error(`${problem}; the columns are ${listed(names)}`);
  };
  if (shape === 'spheres') {
    const found =
      radiusColumn === undefined ? matching(names, RADIUS) : picked(names, radiusColumn);
    return [only(found, 'no single column holds the radius, so give --radius or --radius-column')];
  }
  if (shape !== 'rays') return [];
  return ['x', 'y', 'z'].map((axis) =>
    only(matching(names, directionName(axis)), 'a ray needs one each of the columns dx, dy and dz'),
  );
}
