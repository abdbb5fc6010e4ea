// Turns hits into records, and those into the answer of one query or the columns of a batch.
import { NO_ID } from '../../../../core/base/limits.js';
import { HitList } from '../../../../core/buffers/hit-list.js';
import type { Answer } from '../../../../core/buffers/scratch.js';
import { type AllocateColumns, type Columns, Field, RECORD } from '../kernel.js';
import type { Ground } from './bounds.js';
import { type Location, Locator, NOWHERE } from './locator.js';
import type { QueryShape } from './query-shape.js';
import { type Hit, INSIDE, type Place } from './ranking.js';

const records = new HitList();

/** In the order of `Field`. */
function push(hit: Hit, part: number, point: Location, found: Location, onQuery: Location): void {
  const { segment, along } = found;
  const { x, y } = point;
  for (const value of [
    hit.id,
    hit.distance,
    x,
    y,
    part,
    segment,
    along,
    onQuery.x,
    onQuery.y,
    onQuery.along,
  ])
    records.push(0, value);
}

export function describeFromPoint(locator: Locator, hits: Hit[], x: number, y: number): void {
  for (const hit of hits) {
    const found = locator.locate(hit);
    const point = hit.distance === 0 ? { ...found, x, y } : found;
    push(hit, locator.layout.numberOf(hit.part), point, found, NOWHERE);
  }
}

export function describeFromShape(
  locator: Locator,
  hits: Hit[],
  { layout, members }: QueryShape,
  ground: Ground,
): void {
  if (hits.length === 0) return;
  const first = members.reduce((least, { chain }) => Math.min(least, chain.first), Infinity);
  const end = members.reduce((most, { chain }) => Math.max(most, layout.endOf(chain.part)), 0);
  const onShape = new Locator(layout, ground, new Float64Array(end - first), first);
  for (const hit of hits) {
    const place = hit.onQuery as Place;
    const found = locator.locate(hit);
    const asked = place.t === INSIDE ? NOWHERE : onShape.locate(place);
    // A vertex is exact, and any other place is rounded.
    const point = hit.distance === 0 && (place.t === 0 || place.t === 1) ? asked : found;
    const onQuery = hit.distance === 0 ? { ...point, along: asked.along } : asked;
    push(hit, locator.layout.numberOf(hit.part), point, found, onQuery);
  }
}

/** What `describe` gives if they are `located`, or else the id and the distance of each hit. */
export function answerOf(hits: Hit[], located: boolean, describe: () => void): Answer {
  records.clear();
  if (located) describe();
  else for (const { id, distance } of hits) records.push(id, distance);
  return records.answer();
}

const MISSING = Float64Array.of(NO_ID, Infinity, NaN, NaN, NO_ID, -1, NaN, NaN, NaN, NaN);

function write(to: Columns, at: number, from: Float64Array, record: number): void {
  to.ids[at] = from[record + Field.id];
  to.distances[at] = from[record + Field.distance];
  to.points[2 * at] = from[record + Field.x];
  to.points[2 * at + 1] = from[record + Field.y];
  to.along[at] = from[record + Field.along];
  if (to.parts !== undefined && to.segments !== undefined) {
    to.parts[at] = from[record + Field.part];
    to.segments[at] = from[record + Field.segment];
  }
  if (to.queryPoints !== undefined && to.queryAlong !== undefined) {
    to.queryPoints[2 * at] = from[record + Field.queryX];
    to.queryPoints[2 * at + 1] = from[record + Field.queryY];
    to.queryAlong[at] = from[record + Field.queryAlong];
  }
}

/** Runs a batch in which `describe` gives the hits of one query. */
export function columnsOf(
  queries: number,
  describe: (row: number) => void,
  allocate: AllocateColumns,
): Columns {
  records.clear();
  const starts = new Uint32Array(queries + 1);
  for (let row = 0; row < queries; row++) {
    describe(row);
    starts[row + 1] = records.count / RECORD;
  }
  const columns = allocate(starts[queries]);
  columns.offsets?.set(starts);
  for (let row = 0, at = 0; row < queries; row++) {
    const count = starts[row + 1] - starts[row];
    const places = columns.offsets === undefined ? columns.ids.length / queries : count;
    for (let hit = 0; hit < places; hit++, at++) {
      if (hit < count) write(columns, at, records.distances, (starts[row] + hit) * RECORD);
      else write(columns, at, MISSING, 0);
    }
  }
  records.clear();
  return columns;
}
