// KML 2. Every placemark is a feature, and every named folder a layer.
import { wholeCharacters } from '../../text/json.js';
import type { Feature, Geometry } from '../../geojson-types.js';
import { checkHeap, POSITION_BYTES } from '../../heap.js';
import { guarded, findName, type OpenFile, pickLayer } from '../../open-file.js';
import { type Settings, warn } from '../../options.js';
import type { Source } from '../../bytes/source.js';
import { parseDecimal } from '../../text/decimal.js';
import { asUtf8 } from '../../text/encoding.js';
import { exactNumber } from '../../../table/exact-json.js';
import { childOf, childrenOf, visitXml, type XmlElement } from '../../text/xml.js';
import { feature, type Properties, featureReading, type RawFeatures } from '../../feature-batch.js';
import type { Reading } from '../../format.js';
import {
  assemble,
  COLLECTION,
  MULTI_LINE,
  MULTI_POINT,
  MULTI_POLYGON,
} from '../../geometry/simple-features.js';

const MULTIPLES: Partial<Record<string, number>> = {
  Point: MULTI_POINT,
  LineString: MULTI_LINE,
  Polygon: MULTI_POLYGON,
};
const NUMERIC_TYPE = /^(xsd:)?(u?int|u?short|float|double)$/;

const isFolder = ({ name }: XmlElement): boolean => name === 'Folder' || name === 'Document';
const textOf = (element: XmlElement | undefined, name: string): string | undefined =>
  childOf(element, name)?.text.trim();

function positionsOf(element: XmlElement | undefined, source: Source): number[][] {
  const text = textOf(element, 'coordinates') ?? '';
  if (text.length > 2 ** 20) checkHeap(source, (text.length / 16) * POSITION_BYTES);
  const positions: number[][] = [];
  // Blanks part the positions, but people put them after commas too.
  for (const [tuple] of text.matchAll(/[^\s,]+(?:\s{0,9},\s{0,9}[^\s,]+){0,3}/g)) {
    const position = tuple.split(',').map((number) => parseDecimal(number.trim()));
    // Four numbers mean decimal commas, or positions that are not parted.
    if (positions.push(position.length > 3 ? [] : position) % 2 ** 16 === 0) checkHeap(source);
  }
  return positions;
}

function geometriesIn(parent: XmlElement, source: Source): Geometry[] {
  return parent.children.flatMap((element): Geometry[] => {
    const positions = (of: XmlElement): number[][] => positionsOf(of, source);
    const rings = (side: string): number[][][] =>
      childrenOf(element, side).flatMap((boundary) =>
        childrenOf(boundary, 'LinearRing').map(positions),
      );
    switch (element.name) {
      case 'Point':
        return [{ type: 'Point', coordinates: positions(element)[0] ?? [] }];
      case 'LineString':
      case 'LinearRing':
        return [{ type: 'LineString', coordinates: positions(element) }];
      case 'Polygon':
        return [
          {
            type: 'Polygon',
            coordinates: [...rings('outerBoundaryIs'), ...rings('innerBoundaryIs')],
          },
        ];
      case 'Track': {
        const coordinates = childrenOf(element, 'coord').map(({ text }) =>
          text.trim().split(/\s+/).map(parseDecimal),
        );
        // An empty `coord` marks a time without a fix.
        return [
          { type: 'LineString', coordinates: coordinates.filter(({ length }) => length > 1) },
        ];
      }
      case 'Model': {
        const degrees = (name: string): number =>
          parseDecimal(textOf(childOf(element, 'Location'), name) ?? '');
        return [{ type: 'Point', coordinates: [degrees('longitude'), degrees('latitude')] }];
      }
      case 'MultiGeometry':
      case 'MultiTrack':
        return [combined(geometriesIn(element, source))];
      default:
        return [];
    }
  });
}

function combined(members: Geometry[]): Geometry {
  const alike = members.length > 0 && members.every(({ type }) => type === members[0].type);
  return assemble((alike && MULTIPLES[members[0].type]) || COLLECTION, members);
}

function propertiesIn(placemark: XmlElement, numeric: Set<string>): Properties {
  const extended = childOf(placemark, 'ExtendedData');
  const span = childOf(placemark, 'TimeSpan');
  const typed = ({ attributes: { name = '' }, text }: XmlElement): [string, unknown] => {
    const isNumber = numeric.has(name) && !Number.isNaN(parseDecimal(text.trim()));
    return [name, isNumber ? exactNumber(text.trim()) : text.trim()];
  };
  const entries: [string, unknown][] = [
    ...['name', 'description', 'address'].map((name): [string, unknown] => [
      name,
      textOf(placemark, name),
    ]),
    ['timestamp', textOf(childOf(placemark, 'TimeStamp'), 'when')],
    ['begin', textOf(span, 'begin')],
    ['end', textOf(span, 'end')],
    ...childrenOf(extended, 'Data').map((data): [string, unknown] => [
      data.attributes.name ?? '',
      textOf(data, 'value'),
    ]),
    ...childrenOf(extended, 'SchemaData').flatMap((data) =>
      childrenOf(data, 'SimpleData').map(typed),
    ),
  ];
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

async function* readKml(file: OpenFile, settings: Settings): AsyncGenerator<RawFeatures, void> {
  const { source, layer } = file;
  const folders: string[] = [];
  const numeric = new Set<string>();
  const features: Feature[] = [];
  const lines: number[] = [];
  let links = 0;
  let chosen: string | undefined;

  function visit(element: XmlElement, ancestors: XmlElement[]): boolean {
    const { name, attributes, line } = element;
    const parent = ancestors.at(-1);
    if (!parent && !isFolder(element) && name !== 'kml' && name !== 'Placemark')
      throw source.error('this is not KML');
    if (name === 'NetworkLink') links++;
    if (name === 'SimpleField' && NUMERIC_TYPE.test(attributes.type ?? ''))
      numeric.add(attributes.name ?? '');
    if (name === 'name' && parent && isFolder(parent)) {
      const title = element.text.trim();
      if (layer !== undefined && !folders.includes(title)) folders.push(title);
      if (layer !== undefined) chosen ??= folders[findName(folders, layer)];
      return true;
    }
    if (name !== 'Placemark') return ancestors.some((ancestor) => ancestor.name === 'Placemark');
    if (
      layer !== undefined &&
      !ancestors.some((folder) => chosen !== undefined && textOf(folder, 'name') === chosen)
    )
      return false;
    const geometries = geometriesIn(element, source);
    const geometry = geometries.length > 1 ? combined(geometries) : (geometries[0] ?? null);
    features.push({
      ...feature(geometry, propertiesIn(element, numeric)),
      ...(attributes.id && { id: attributes.id }),
    });
    lines.push(line);
    return false;
  }

  const steps = visitXml(source, asUtf8(wholeCharacters(source), source, settings), visit);
  while (!(await steps.next()).done) yield { features: features.splice(0), lines: lines.splice(0) };
  if (layer !== undefined) pickLayer(file, folders, settings);
  if (links > 0)
    warn(
      settings,
      `${source.name}: it links to other KML files, which are not fetched; download them, and read each`,
    );
}

export function open(file: OpenFile, settings: Settings): Reading {
  return featureReading(file.source, guarded(file.source, 'KML file', readKml(file, settings)));
}
