// GPX 1.0 and 1.1, with the layers that GDAL gives it.
import { wholeCharacters } from '../../text/json.js';
import type { Feature } from '../../geojson-types.js';
import { guarded, type OpenFile, pickLayer } from '../../open-file.js';
import { type Settings, optionName, warn } from '../../options.js';
import { parseDecimal } from '../../text/decimal.js';
import { asUtf8 } from '../../text/encoding.js';
import { childrenOf, visitXml, type XmlElement } from '../../text/xml.js';
import { feature, type Properties, featureReading, type RawFeatures } from '../../feature-batch.js';
import type { Reading } from '../../format.js';
import { lineOfParts } from '../../geometry/rings.js';

const LAYERS = new Map([
  ['wpt', 'waypoints'],
  ['rte', 'routes'],
  ['trk', 'tracks'],
  ['rtept', 'route_points'],
  ['trkpt', 'track_points'],
]);
const NUMBERS = /^(ele|magvar|geoidheight|sat|[hvp]dop|number|speed|course|hr|cad|atemp|power)$/;

/** The elements that GPX itself gives a point, a route or a track. */
const OWN =
  /^(ele|time|magvar|geoidheight|name|cmt|desc|src|link|sym|type|fix|sat|[hvp]dop|ageofdgpsdata|dgpsid|number)$/;

/** The elements that hold text. One of an extension is named after its parent too, where its name is taken. */
function propertiesIn(owner: XmlElement): Properties {
  const properties = new Map<string, unknown>();
  function add(element: XmlElement, parent: XmlElement): void {
    const { name, prefix, attributes, children } = element;
    const isOwn = parent === owner && prefix === owner.prefix;
    if (name !== 'link' && children.length > 0)
      return children.forEach((child) => add(child, element));
    const text = (name === 'link' && attributes.href) || element.text.trim();
    if (text === '') return;
    const number = NUMBERS.test(name) ? parseDecimal(text) : NaN;
    const isTaken = !isOwn && (OWN.test(name) || properties.has(name));
    const holder = parent === owner ? prefix.slice(0, -1) : parent.name;
    properties.set(isTaken ? `${holder}_${name}` : name, Number.isNaN(number) ? text : number);
  }
  for (const child of owner.children) add(child, owner);
  return Object.fromEntries(properties);
}

function positionOf(element: XmlElement): number[] {
  const number = (text = ''): number => parseDecimal(text.trim().replace(',', '.'));
  const [x, y] = [number(element.attributes.lon), number(element.attributes.lat)];
  const own = childrenOf(element, 'ele').find(({ prefix }) => prefix === element.prefix);
  const height = number(own?.text);
  return Number.isNaN(height) ? [x, y] : [x, y, height];
}

/** Without a layer: waypoints, routes and tracks; or, for `pointsOnly`, the first kind of point that there is. */
async function* readGpx(
  file: OpenFile,
  settings: Settings,
  pointsOnly: boolean,
): AsyncGenerator<RawFeatures, void> {
  const { source, layer } = file;
  let wanted = pointsOnly ? undefined : ['wpt', 'rte', 'trk'];
  if (layer !== undefined)
    wanted = [[...LAYERS.keys()][pickLayer(file, [...LAYERS.values()], settings)]];
  const passed = new Set<string>();
  const features: Feature[] = [];
  const lines: number[] = [];
  let parts: number[][][] = [];
  let part: number[][] = [];

  function visit(element: XmlElement, ancestors: XmlElement[]): boolean {
    const { name, line } = element;
    if (ancestors.length === 0 && name !== 'gpx') throw source.error('this is not GPX');
    if (ancestors.some((ancestor) => ancestor.name === 'extensions')) return true;
    if (name === 'wpt' || name === 'rtept' || name === 'trkpt') {
      if ((wanted ??= [name]).includes(name)) {
        features.push(
          feature({ type: 'Point', coordinates: positionOf(element) }, propertiesIn(element)),
        );
        lines.push(line);
      } else if (wanted.includes(name.slice(0, 3))) part.push(positionOf(element));
      else passed.add(LAYERS.get(name) ?? name);
      return false;
    }
    if (name !== 'trkseg' && name !== 'rte' && name !== 'trk') return ancestors.length > 1;
    // A segment of one point is a line of no length.
    if (part.length > 0) parts.push(part.length === 1 ? [part[0], [...part[0]]] : part);
    part = [];
    if (name === 'trkseg') return false;
    if (wanted?.includes(name)) {
      features.push(feature(lineOfParts(parts), propertiesIn(element)));
      lines.push(line);
    }
    parts = [];
    return false;
  }

  const steps = visitXml(source, asUtf8(wholeCharacters(source), source, settings), visit);
  while (!(await steps.next()).done) yield { features: features.splice(0), lines: lines.splice(0) };
  if (layer === undefined && wanted && passed.size > 0)
    warn(
      settings,
      `${source.name}: only its ${LAYERS.get(wanted[0])} are read; ${optionName(settings, 'layer')} picks its ${[...passed].join(' or ')}`,
    );
}

export function open(file: OpenFile, settings: Settings): Reading {
  return featureReading(
    file.source,
    guarded(file.source, 'GPX file', readGpx(file, settings, settings.wantsPoints ?? false)),
  );
}
