// TopoJSON. Each of its objects is a layer.
import { feature as decode } from 'topojson-client';
import { isObject, type JsonObject } from '../../text/json.js';
import type { Feature } from '../../geojson-types.js';
import { checkHeap, POSITION_BYTES } from '../../heap.js';
import { MAX_LINE_BYTES } from '../../limits.js';
import { damaged, type OpenFile, pickLayer } from '../../open-file.js';
import type { Settings } from '../../options.js';
import { Batcher, type RawFeatures } from '../../feature-batch.js';

type Arguments = Parameters<typeof decode>;

/** An arc may be used any number of times, so a short file can stand for very many positions. */
function countPositions(value: unknown, arcs: unknown[][]): number {
  if (typeof value === 'number') return arcs[value < 0 ? ~value : value].length;
  if (isObject(value)) return countPositions(value.geometries ?? value.arcs, arcs);
  return Array.isArray(value)
    ? value.reduce((sum: number, inner) => sum + countPositions(inner, arcs), 0)
    : 0;
}

export function* topologyFeatures(
  topology: JsonObject,
  systems: string[],
  file: OpenFile,
  settings: Settings,
): Generator<RawFeatures, void> {
  const { source, resources } = file;
  const objects = Object.entries(isObject(topology.objects) ? topology.objects : {});
  const [, layer] =
    objects[
      pickLayer(
        file,
        objects.map(([name]) => name),
        settings,
      )
    ];
  const members =
    isObject(layer) && Array.isArray(layer.geometries) ? (layer.geometries as unknown[]) : [layer];
  yield { features: [], systems };
  const batch = new Batcher<Feature>();
  try {
    for (const member of members) {
      const count = countPositions(member, topology.arcs as unknown[][]);
      if (16 * count > MAX_LINE_BYTES)
        throw source.error(`a feature is larger than the limit of ${MAX_LINE_BYTES / 2 ** 20} MiB`);
      resources.expand(source, 16 * count);
      if (count > 65_536) checkHeap(source, count * POSITION_BYTES);
      // Wrapped, so that a collection among the members stays one feature.
      const wrapped = { type: 'GeometryCollection', geometries: [member] } as Arguments[1];
      const { features } = decode(topology as unknown as Arguments[0], wrapped) as unknown as {
        features: Feature[];
      };
      // Without a transform the positions are those of the arcs, which other features share.
      if (batch.add(topology.transform ? features[0] : structuredClone(features[0]), 16 * count))
        yield { features: batch.take() };
    }
  } catch (error) {
    throw damaged(source, 'TopoJSON', error);
  }
  yield { features: batch.take() };
}
