import { FeatureIndex } from 'orthant';

/**
 * Named fences and the vehicles in them. Each change gives its events, as `{ event, vehicle, fence }`.
 * Vehicles are indexed too, so a fence that appears around a parked one reports it at once.
 */
export class Geofences {
  #fences = new FeatureIndex();
  #vehicles = new FeatureIndex();
  /** By name, and by id in the index: `{ id, name, inside }`, where `inside` has those of the other kind. */
  #fenceByName = new Map();
  #fenceById = new Map();
  #vehicleByName = new Map();
  #vehicleById = new Map();

  /** Adds a fence, or gives it another shape. Bad geometry throws, and changes nothing. */
  setFence(name, geojson) {
    const type = (geojson?.geometry ?? geojson)?.type;
    if (type !== 'Polygon' && type !== 'MultiPolygon')
      throw new RangeError('a fence must be a Polygon or a MultiPolygon, or a feature of one');
    const fence = store(this.#fences, this.#fenceByName, this.#fenceById, name, geojson);
    const inside = this.#vehicles.intersecting(geojson).map((id) => this.#vehicleById.get(id));
    return relate(fence, inside).map(([event, vehicle]) => ({ event, vehicle, fence: name }));
  }

  /** Gives `undefined` if there is no such fence. */
  removeFence(name) {
    const fence = this.#fenceByName.get(name);
    if (fence === undefined) return undefined;
    this.#fences.remove(fence.id);
    this.#fenceByName.delete(name);
    this.#fenceById.delete(fence.id);
    return relate(fence, []).map(([event, vehicle]) => ({ event, vehicle, fence: name }));
  }

  /** Takes `[name, position]` of each vehicle. One bad position throws, and changes nothing. */
  report(reports) {
    const { offsets, ids } = this.#fences.containingBatch(reports.map(([, position]) => position));
    return reports.flatMap(([name, position], row) => {
      const found = ids.subarray(offsets[row], offsets[row + 1]);
      const around = Array.from(found, (id) => this.#fenceById.get(id));
      const point = { type: 'Point', coordinates: position };
      const vehicle = store(this.#vehicles, this.#vehicleByName, this.#vehicleById, name, point);
      return relate(vehicle, around).map(([event, fence]) => ({ event, vehicle: name, fence }));
    });
  }
}

function store(index, byName, byId, name, geojson) {
  const known = byName.get(name);
  if (known !== undefined) {
    index.update(known.id, geojson);
    return known;
  }
  const added = { id: index.add(geojson), name, inside: new Set() };
  byName.set(name, added);
  byId.set(added.id, added);
  return added;
}

/** Makes `others` all that a fence or a vehicle overlaps. Gives each exit and entry, with the other's name. */
function relate(own, others) {
  const now = new Set(others);
  const left = [...own.inside].filter((other) => !now.has(other));
  const entered = others.filter((other) => !own.inside.has(other));
  for (const other of left) other.inside.delete(own);
  for (const other of entered) other.inside.add(own);
  own.inside = now;
  return [...left.map(({ name }) => ['exit', name]), ...entered.map(({ name }) => ['enter', name])];
}
