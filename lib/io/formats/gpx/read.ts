// GPX 1.0 and 1.1, with the layers that GDAL gives it.
import { wholeCharacters } from '../../text/json.js';
import type { Feature } from '../../geojson-types.js';
import { guarded, type OpenFile, pickLayer } from '../../open-file.js';
import { type Settings, optionName, warn } from '../../options.js';
import { parseDecimal } from '../../text/decimal.js';
import { asUtf8 } from '../../text/encoding.js';
import { childOf, visitXml, type XmlElement } from '../../text/xml.js';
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

/** The elements that hold text, those of extensions included. */
function leavesOf({ children }: XmlElement): [string, unknown][] {
  return children.flatMap((child): [string, unknown][] => {
    const { name, attributes } = child;
    if (name === 'link') return [[name, attributes.href]];
    if (child.children.length > 0) return leavesOf(child);
    const text = child.text.trim();
    const number = NUMBERS.test(name) ? parseDecimal(text) : NaN;
    return text === '' ? [] : [[name, Number.isNaN(number) ? text : number]];
  });
}

const propertiesIn = (element: XmlElement): Properties => Object.fromEntries(leavesOf(element));

function positionOf(element: XmlElement): number[] {
  const number = (text = ''): number => parseDecimal(text.trim().replace(',', '.'));
  const [x, y] = [number(element.attributes.lon), number(element.attributes.lat)];
  const height = number(childOf(element, 'ele')?.text);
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
