// From a code, a name or a definition to the system that PROJ makes of it.
import { MAX_NESTING } from '../../limits.js';
import { codesIn } from '../codes.js';
import { codeOf, type Crs } from '../crs.js';
import type { Handle, Proj } from './library.js';
import {
  areEquivalent,
  axesOf,
  idOf,
  nameOf,
  registered,
  TYPE,
  typeOf,
  unbound,
  withShiftOf,
} from './objects.js';

export interface System {
  crs: Crs;
  whole: Handle;
  /** Its first two axes, with the shift to WGS 84 that its definition may bring. */
  horizontal: Handle;
  /** Whether PROJ has north first, where files have east. */
  isSwapped: boolean;
}

const KINDS: Partial<Record<number, Crs['kind']>> = {
  [TYPE.geographic2d]: 'geographic',
  [TYPE.geographic3d]: 'geographic',
  [TYPE.projected]: 'projected',
  [TYPE.derivedProjected]: 'projected',
};

const UNITS: [name: string, metres: number][] = [
  ['metre', 1],
  ['foot', 0.3048],
  ['US survey foot', 1200 / 3937],
];

const MOST_NAMESAKES = 50;

/** Esri's own numbers are often written bare, or as if they were EPSG's. */
const byCode = (proj: Proj, code: string): Handle | undefined =>
  registered(proj, code) ?? registered(proj, code.replace('EPSG', 'ESRI'));

/** The registered systems of this name. Programs differ in its case and its punctuation. */
function namesakes(proj: Proj, name: string, type: number, loosely = false): Handle[] {
  const plain = (text: string): string => text.toLowerCase().replace(/[^a-z\d+]/g, '');
  const found = [0, name, proj.pointerTo(type), 1, Number(loosely), MOST_NAMESAKES, 0];
  const rank = (crs: Handle): number =>
    2 * proj.call('is_deprecated', crs) + Number(axesOf(proj, crs).length > 2);
  return proj
    .items(proj.own(proj.call('create_from_name', proj.context, ...found), 'list_destroy'))
    .filter((crs) => !loosely || plain(nameOf(proj, crs)) === plain(name))
    .sort((a, b) => rank(a) - rank(b));
}

function parts(proj: Proj, whole: Handle): [horizontal: Handle, vertical?: Handle] {
  const inner = unbound(proj, whole);
  if (typeOf(proj, inner) !== TYPE.compound)
    return [proj.create('crs_demote_to_2D', 0, whole) ?? whole];
  const [first = whole, second] = [0, 1].map((at) => proj.create('crs_get_sub_crs', inner, at));
  return [withShiftOf(proj, first, whole), second && unbound(proj, second)];
}

const eastFirst = (proj: Proj, crs: Handle): Handle =>
  proj.create('normalize_for_visualization', crs) ?? crs;

function hasNorthFirst(proj: Proj, crs: Handle): boolean {
  const [own, usual] = [crs, eastFirst(proj, crs)].map((each) => axesOf(proj, each).at(0));
  return own?.name !== usual?.name || own?.direction !== usual?.direction;
}

/**
 * The registered system that a definition claims to be, by its code or its name. People edit a
 * definition and leave both as they were, so the claim must be true of every parameter.
 */
function twinOf(proj: Proj, crs: Handle): Handle | undefined {
  const id = idOf(proj, crs);
  const name = nameOf(proj, crs);
  const isTwin = (other: Handle): boolean =>
    areEquivalent(proj, crs, other) ||
    areEquivalent(proj, eastFirst(proj, crs), eastFirst(proj, other));
  const coded = id === undefined ? undefined : byCode(proj, codesIn(id)?.[0] ?? id);
  if (coded && isTwin(coded)) return coded;
  return /^(unknown|unnamed)$/i.test(name)
    ? undefined
    : namesakes(proj, name, typeOf(proj, crs)).find(isTwin);
}

function label(proj: Proj, crs: Handle, twin: Handle | undefined): Pick<Crs, 'name' | 'title'> {
  const title = nameOf(proj, twin ?? crs);
  return { name: (twin && idOf(proj, twin)) ?? title, title };
}

function heightsOf(proj: Proj, vertical: Handle | undefined): Crs['vertical'] {
  if (!vertical || typeOf(proj, vertical) !== TYPE.vertical) return undefined;
  const [{ unit, unitSize }] = axesOf(proj, vertical);
  return { ...label(proj, vertical, twinOf(proj, vertical)), unit, metresPerUnit: unitSize };
}

function describe(proj: Proj, whole: Handle, isRegistered: boolean): System {
  const [given, heights] = parts(proj, whole);
  const plain = unbound(proj, given);
  const outer = unbound(proj, whole);
  const wholeTwin = isRegistered ? whole : twinOf(proj, outer);
  const twin = heights && !isRegistered ? twinOf(proj, plain) : undefined;
  // The registered twin has an area of use, which a definition usually lacks.
  const horizontal = plain === given ? (twin ?? parts(proj, wholeTwin ?? whole)[0]) : given;
  const kind = KINDS[typeOf(proj, plain)] ?? 'other';
  const axis = axesOf(proj, unbound(proj, horizontal)).at(0);
  const vertical = heightsOf(proj, heights);
  const crs: Crs = {
    ...label(proj, plain, wholeTwin ?? twin),
    kind,
    ...(axis && { unit: axis.unit }),
    ...(axis && kind === 'projected' && { metresPerUnit: axis.unitSize }),
    ...(vertical && { vertical }),
  };
  const isSwapped = hasNorthFirst(proj, unbound(proj, horizontal));
  return { crs, whole: (plain === given && wholeTwin) || whole, horizontal, isSwapped };
}

function fromCodes(proj: Proj, code: string, heightCode: string | undefined): System | undefined {
  const first = byCode(proj, code);
  const second = heightCode === undefined ? undefined : registered(proj, heightCode);
  if (!first) return undefined;
  const name = `${nameOf(proj, first)} + ${nameOf(proj, second)}`;
  const pair = second && proj.create('create_compound_crs', name, first, second);
  const system = describe(proj, first, true);
  const vertical = pair && heightsOf(proj, second);
  if (!pair || !vertical) return system;
  const definition = `${system.crs.name}+${heightCode}`;
  return { ...system, whole: pair, crs: { ...system.crs, vertical, definition } };
}

/** A projected system that is measured in another unit than its own. */
export function inUnit(proj: Proj, crs: Handle, metres: number): Handle | undefined {
  const isNear = (size = NaN): boolean => Math.abs(size / metres - 1) < 1e-7;
  if (typeOf(proj, crs) !== TYPE.projected || isNear(axesOf(proj, crs).at(0)?.unitSize)) return crs;
  const [unit, size] = UNITS.find(([, each]) => isNear(each)) ?? [`${metres} m`, metres];
  const changed = proj.create('crs_alter_cs_linear_unit', crs, unit, size, 0, 0);
  return changed && proj.create('alter_name', changed, `${nameOf(proj, crs)}, in the ${unit}`);
}

/** PROJ reads JSON by recursion, on a small stack. */
function isTooDeep(text: string): boolean {
  let depth = 0;
  for (const [bracket] of text.matchAll(/[[\]{}]/g))
    if ((depth += '[{'.includes(bracket) ? 1 : -1) > MAX_NESTING) return true;
  return false;
}

function fromDefinition(proj: Proj, text: string, origin: Partial<Crs>): System | undefined {
  const whole = isTooDeep(text) ? undefined : proj.create('create', text);
  if (!whole || !proj.call('is_crs', whole)) return undefined;
  const system = describe(proj, whole, false);
  return { ...system, crs: { ...system.crs, ...origin } };
}

function fromWkt(proj: Proj, wkt: string): System | undefined {
  const system = fromDefinition(proj, wkt, { wkt });
  // PROJ turns Esri's name into EPSG's, even for a definition that is not the registered one.
  const title = /\b(?:PROJ|GEOG)CS\s*[[(]\s*"([^"]+)"/i.exec(wkt)?.[1];
  if (system && title && !codeOf(system.crs)) Object.assign(system.crs, { name: title, title });
  return system;
}

function fromProjString(proj: Proj, text: string): System | undefined {
  const origin = { name: text, title: text, definition: text };
  const system = fromDefinition(
    proj,
    /\btype=crs\b/.test(text) ? text : `${text} +type=crs`,
    origin,
  );
  // `+axis` is written only to say that the coordinates are in that order.
  return system && /\baxis=/.test(text) ? { ...system, isSwapped: false } : system;
}

/** The system that a code, a name or a definition stands for, if it stands for any. */
export function readSystem(proj: Proj, text: string): System | undefined {
  const [, code, metres] = /^(EPSG:\d+) \+to_meter=([\d.]+)$/.exec(text) ?? [];
  if (code) {
    const own = byCode(proj, code);
    const changed = own && inUnit(proj, own, Number(metres));
    const system = changed && describe(proj, changed, changed === own);
    if (system && changed !== own) system.crs.definition = text;
    return system;
  }
  if (text.startsWith('{')) return fromDefinition(proj, text, { definition: text });
  if (/^[A-Z_]*(CS|CRS|METADATA)\s*[[(]/i.test(text)) return fromWkt(proj, text);
  const codes = codesIn(text);
  if (codes) return fromCodes(proj, codes[0], codes[1]);
  if (/^\+|\bproj=/.test(text)) return fromProjString(proj, text);
  // Given a name, `proj_create` would settle for any system whose name is a little like it.
  const named =
    namesakes(proj, text, TYPE.crs).at(0) ?? namesakes(proj, text, TYPE.crs, true).at(0);
  return named && describe(proj, named, true);
}
