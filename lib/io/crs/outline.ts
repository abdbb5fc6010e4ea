// What identifies a system that is spelled out in WKT (1, 2 or Esri's) or in PROJJSON.
import { MAX_NESTING } from '../limits.js';
import type { Crs } from './crs.js';

/** The horizontal part of a definition. */
export interface Outline {
  title: string;
  kind: Crs['kind'];
  code?: string;
  /** The code of the whole, where a height is compounded with it. */
  compoundCode?: string;
  unit?: string;
  /** In metres or radians. */
  unitSize?: number;
  datumName?: string;
  /** The name of the geographic system that it is, or is projected from. */
  baseName?: string;
  radius?: number;
  inverseFlattening?: number;
  /** Its own `TOWGS84`. */
  helmert?: number[];
  method?: string;
  parameters: [name: string, value: number][];
  /** This part alone, for proj4. */
  projection: string | object;
}

interface WktNode {
  keyword: string;
  values: string[];
  children: WktNode[];
  text: string;
}

function parseWkt(text: string): WktNode | undefined {
  const root: WktNode = { keyword: '', values: [], children: [], text };
  const open = [{ node: root, start: 0 }];
  for (const token of text.matchAll(/"([^"]*(?:""[^"]*)*)"|([^\s,"[\]()]+)(\s*[[(])?|[\])]/g)) {
    const [, quoted, word, bracket] = token as (string | undefined)[];
    const { node, start } = open[open.length - 1];
    if (word && bracket) {
      const child = { keyword: word.toUpperCase(), values: [], children: [], text: '' };
      node.children.push(child);
      if (open.push({ node: child, start: token.index }) > MAX_NESTING) return undefined;
    } else if ((quoted ?? word) !== undefined) node.values.push(quoted ?? word ?? '');
    else if (open.length > 1) {
      node.text = text.slice(start, token.index + 1);
      open.pop();
    }
  }
  return open.length === 1 ? root.children[0] : undefined;
}

const child = (node: WktNode | undefined, keyword: RegExp): WktNode | undefined =>
  node?.children.find((each) => keyword.test(each.keyword));

const descendants = (node: WktNode): WktNode[] => [node, ...node.children.flatMap(descendants)];

function wktCode(node: WktNode): string | undefined {
  return child(node, /^(AUTHORITY|ID)$/)
    ?.values.slice(0, 2)
    .join(':')
    .toUpperCase();
}

function wktKind(node: WktNode): Crs['kind'] {
  if (node.keyword.startsWith('PROJ')) return 'projected';
  const ellipsoidal = child(node, /^CS$/)?.values[0]?.toLowerCase() === 'ellipsoidal';
  return node.keyword.startsWith('GEOG') || ellipsoidal ? 'geographic' : 'other';
}

export function outlineOfWkt(text: string): Outline | undefined {
  const root = parseWkt(text);
  if (!root || !/(CS|CRS)$/.test(root.keyword)) return undefined;
  const all = descendants(root);
  const node = all.find(({ keyword }) => /^(PROJ|GEO[GDC])\w*(CS|CRS)$/.test(keyword)) ?? root;
  const inside = descendants(node);
  const find = (keyword: RegExp): WktNode | undefined =>
    inside.find((each) => keyword.test(each.keyword));
  const unit = child(node, /UNIT$/) ?? child(child(node, /^AXIS$/), /UNIT$/);
  const ellipsoid = find(/^(SPHEROID|ELLIPSOID)$/);
  const ellipsoidUnit = Number(child(ellipsoid, /UNIT$/)?.values[1] ?? 1);
  return {
    title: node.values[0] ?? 'unnamed',
    kind: wktKind(node),
    code: wktCode(node),
    compoundCode: root.keyword.startsWith('COMP') ? wktCode(root) : undefined,
    unit: unit?.values[0],
    unitSize: unit && Number(unit.values[1]),
    datumName: find(/^(DATUM|ENSEMBLE|GEODETICDATUM|TRF)$/)?.values[0],
    baseName: find(/^(BASE)?GEO[GD]\w*(CS|CRS)$/)?.values[0],
    radius: ellipsoid && Number(ellipsoid.values[1]) * ellipsoidUnit,
    inverseFlattening: ellipsoid && Number(ellipsoid.values[2]),
    helmert: find(/^TOWGS84$/)?.values.map(Number),
    method: find(/^(PROJECTION|METHOD)$/)?.values[0],
    parameters: inside
      .filter(({ keyword }) => keyword === 'PARAMETER')
      .map(({ values: [name = '', value] }) => [name, Number(value)]),
    projection: node.text,
  };
}

interface ProjJson {
  type?: string;
  name?: string;
  id?: { authority: string; code: string | number };
  ids?: ProjJson['id'][];
  components?: ProjJson[];
  source_crs?: ProjJson;
  base_crs?: ProjJson;
  datum?: {
    name: string;
    ellipsoid?: {
      radius?: number;
      semi_major_axis?: number;
      semi_minor_axis?: number;
      inverse_flattening?: number;
    };
  };
  datum_ensemble?: ProjJson['datum'];
  conversion?: { method: { name: string }; parameters?: { name: string; value: number }[] };
  coordinate_system?: {
    subtype: string;
    axis: { unit?: string | { name: string; conversion_factor: number } }[];
  };
}

function jsonCode({ id, ids }: ProjJson): string | undefined {
  const found = id ?? ids?.[0];
  return found && `${found.authority}:${found.code}`.toUpperCase();
}

function horizontalPart(json: ProjJson): ProjJson {
  const inner = json.source_crs ?? json.components?.[0];
  return inner ? horizontalPart(inner) : json;
}

/** Throws if the text is not PROJJSON. */
export function outlineOfProjJson(text: string): Outline {
  const root = JSON.parse(text) as ProjJson;
  const json = horizontalPart(root);
  const base = json.base_crs ?? json;
  const datum = base.datum ?? base.datum_ensemble;
  const {
    radius,
    semi_major_axis: a,
    semi_minor_axis: b,
    inverse_flattening,
  } = datum?.ellipsoid ?? {};
  const unit = json.coordinate_system?.axis[0].unit;
  const ellipsoidal = json.coordinate_system?.subtype === 'ellipsoidal' && !json.base_crs;
  return {
    title: String(json.name ?? 'unnamed'),
    kind: json.type === 'ProjectedCRS' ? 'projected' : ellipsoidal ? 'geographic' : 'other',
    code: jsonCode(json),
    compoundCode: root.components && jsonCode(root),
    unit: typeof unit === 'object' ? unit.name : unit,
    unitSize: typeof unit === 'object' ? unit.conversion_factor : ellipsoidal ? Math.PI / 180 : 1,
    datumName: datum && String(datum.name),
    baseName: String(base.name),
    radius: Number(radius ?? a),
    inverseFlattening: inverse_flattening ?? (a && b && a !== b ? a / (a - b) : 0),
    method: json.conversion && String(json.conversion.method.name),
    parameters: json.conversion?.parameters?.map(({ name, value }) => [name, value]) ?? [],
    projection: json,
  };
}
