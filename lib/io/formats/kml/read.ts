// KML 2. Every placemark is a feature, and every named folder a layer.
import { wholeCharacters } from '../../text/json.js';
import type { Feature, Geometry } from '../../geojson-types.js';
import { checkHeap, POSITION_BYTES } from '../../heap.js';
import { guarded, findName, type OpenFile, pickLayer } from '../../open-file.js';
import { type Settings, warn } from '../../options.js';
import { parseDecimal } from '../../text/decimal.js';
import { asUtf8 } from '../../text/encoding.js';
import { childOf, childrenOf, visitXml, type XmlElement } from '../../text/xml.js';
import { feature, featureReading, type RawFeatures } from '../../feature-batch.js';
import type { Reading } from '../../format.js';
import { parseCoordinates } from './coordinates.js';
import { linkedFiles } from './links.js';
import { propertiesIn, Schemas, textOf } from './properties.js';

const TROUBLES = {
  guessed: 'are not parted into positions, so they are taken in twos or threes, whichever fits',
  unreadable: 'are not longitude,latitude[,height], so their placemarks have no geometry',
};

/** Whether a folder, which is the `number`th, is the one that is asked for. */
function isLayer(title: string, number: number, layer: string | number): boolean {
  if (!/^\d+$/.test(String(layer))) return findName([title], layer) === 0;
  return title === layer || number === Number(layer);
}

const isFolder = ({ name }: XmlElement): boolean => name === 'Folder' || name === 'Document';

/** Reads the positions of a geometry. */
type Positions = (element: XmlElement) => number[][];

function geometriesIn(parent: XmlElement, positions: Positions): Geometry[] {
  return parent.children.flatMap((element): Geometry[] => {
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
        return [combined(geometriesIn(element, positions))];
      default:
        return [];
    }
  });
}

function combined(members: Geometry[]): Geometry {
  const type = members.at(0)?.type ?? '';
  if (!/^(Point|LineString|Polygon)$/.test(type) || members.some((member) => member.type !== type))
    return { type: 'GeometryCollection', geometries: members };
  const coordinates = members.map((member) => (member as { coordinates: unknown[] }).coordinates);
  return {
    type: `Multi${type}`,
    coordinates: coordinates.filter(({ length }) => length > 0),
  } as Geometry;
}

async function* readKml(file: OpenFile, settings: Settings): AsyncGenerator<RawFeatures, void> {
  const { source, layer } = file;
  const folders = new Set<string>();
  const schemas = new Schemas();
  const troubles = new Map<keyof typeof TROUBLES, number>();
  const features: Feature[] = [];
  const lines: number[] = [];
  const links: string[] = [];
  let chosen: string | undefined;

  function positions(element: XmlElement): number[][] {
    const text = textOf(element, 'coordinates') ?? '';
    if (text.length > 2 ** 20) checkHeap(source, (text.length / 4) * POSITION_BYTES);
    const { positions, trouble } = parseCoordinates(text, element.name === 'Point');
    if (trouble && !troubles.has(trouble)) troubles.set(trouble, element.line);
    return positions;
  }

  function visit(element: XmlElement, ancestors: XmlElement[]): boolean {
    const { name, attributes, line } = element;
    const parent = ancestors.at(-1);
    if (!parent && !isFolder(element) && name !== 'kml' && name !== 'Placemark')
      throw source.error('this is not KML');
    // What is in an update edits other elements, when a tour plays or a link is refreshed.
    if (ancestors.some((ancestor) => ancestor.name === 'Update')) return false;
    if (ancestors.some((ancestor) => ancestor.name === 'NetworkLink')) return true;
    if (name === 'NetworkLink')
      links.push(textOf(childOf(element, 'Link') ?? childOf(element, 'Url'), 'href') ?? '');
    if (name === 'SimpleField' && parent) schemas.add(parent, element);
    if (name === 'name' && parent && isFolder(parent)) {
      const title = element.text.trim();
      if (layer !== undefined && isLayer(title, folders.add(title).size, layer)) chosen ??= title;
      return true;
    }
    if (name !== 'Placemark') return ancestors.some((ancestor) => ancestor.name === 'Placemark');
    if (
      layer !== undefined &&
      !ancestors.some((folder) => chosen !== undefined && textOf(folder, 'name') === chosen)
    )
      return false;
    const geometries = geometriesIn(element, positions);
    const geometry = geometries.length > 1 ? combined(geometries) : (geometries[0] ?? null);
    features.push({
      ...feature(geometry, propertiesIn(element, schemas)),
      ...(attributes.id && { id: attributes.id }),
    });
    lines.push(line);
    return false;
  }

  let unfollowed = false;
  for await (const part of linkedFiles(file, links)) {
    unfollowed ||= !part;
    if (!part) continue;
    const steps = visitXml(part, asUtf8(wholeCharacters(part), part, settings), visit);
    while (!(await steps.next()).done)
      yield { features: features.splice(0), lines: lines.splice(0) };
  }
  if (layer !== undefined) pickLayer(file, [...folders], settings);
  for (const [trouble, line] of troubles)
    warn(settings, `${source.name}: some coordinates, first at line ${line}, ${TROUBLES[trouble]}`);
  if (unfollowed)
    warn(
      settings,
      `${source.name}: it links to other KML files, which are not fetched; download them, and read each`,
    );
}

export function open(file: OpenFile, settings: Settings): Reading {
  return featureReading(file.source, guarded(file.source, 'KML file', readKml(file, settings)));
}
