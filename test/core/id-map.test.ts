import { expect, it } from 'vitest';
import { IdMap } from '../../dist/core/base/id-map.js';
import { SlotMap } from '../../dist/core/base/slot-map.js';
import { seededRandom } from '../support/random.js';

it.each([1, 65_536, 1_431_655])('IdMap agrees with a Map for ids %i apart', (stride) => {
  const random = seededRandom(stride);
  const [map, model] = [new IdMap(), new Map()];
  const empty = map.byteLength;
  const idAt = (rank) => 0xfffffffe - rank * stride;
  for (const shareOfSets of [0.9, 0.5, 0.1, 0]) {
    for (let step = 0; step < 40_000; step++) {
      const id = idAt(Math.floor(random() * 3000));
      const sets = random() < shareOfSets;
      for (const each of [map, model]) void (sets ? each.set(id, step) : each.delete(id));
    }
    const ids = Array.from({ length: 3000 }, (_, rank) => idAt(rank));
    expect(ids.map((id) => map.get(id))).toEqual(ids.map((id) => model.get(id) ?? -1));
    expect(map.size).toBe(model.size);
    expect(map.byteLength).toBeLessThanOrEqual(empty + 64 * model.size);
  }
});

it('a SlotMap agrees with a Map, for dense ids and for very many sparse ones', () => {
  const random = seededRandom(2);
  const [slots, model] = [new SlotMap(new Int32Array(100).fill(-1)), new Map()];
  const ids = Array.from({ length: 20_000 }, (_, at) => (at < 200 ? at : (at * 214_013) >>> 0));
  for (let step = 0; step < 50_000; step++) {
    const id = ids[Math.floor(random() * ids.length)];
    for (const map of [slots, model]) {
      if (step % 4 === 0) map.delete(id);
      else map.set(id, step);
    }
  }
  expect(slots.size).toBe(model.size);
  expect(ids.map((id) => slots.get(id))).toEqual(ids.map((id) => model.get(id) ?? -1));
});
