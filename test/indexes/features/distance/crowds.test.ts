// Searches pass over whole nodes of equal points and of one feature's parts, and remember which those are.
import { FeatureIndex } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../../support/backends.js';
import { seededRandom } from '../../../support/random.js';
import { line, path, point } from '../scenes.js';
import { SEED } from './support.js';

const random = seededRandom(SEED);
const pick = (choices) => choices[Math.floor(random() * choices.length)];
// Float32 cannot tell the first two apart.
const HEAPS = path(5, 5, 5 + 2 ** -40, 5, 7, 5, 5, 9);
const QUERIES = [...HEAPS, ...path(6, 5, 0, 0, 6, 7, 30, 30, 21, 19, 40, 5)];

const scatter = (count, x, y) => ({
  type: 'MultiPoint',
  coordinates: Array.from({ length: count }, () => [x + 4 * random(), y + 4 * random()]),
});

/** The nearest position of each feature, by distance and then id. */
function scan(items, [x, y], k, mask?) {
  const hits = [...items].flatMap(([id, { type, coordinates }]) => {
    const distances = (type === 'Point' ? [coordinates] : coordinates).map((to) =>
      Math.sqrt((to[0] - x) ** 2 + (to[1] - y) ** 2),
    );
    const distance = Math.min(...distances);
    return mask?.[id] === 0 ? [] : { id, distance, part: distances.indexOf(distance) };
  });
  return hits.sort((a, b) => a.distance - b.distance || a.id - b.id).slice(0, k);
}

describe.each(backends)('crowds on %s', (backend) => {
  it('give the answers of a scan, through changes', async () => {
    const given = [
      scatter(1500, 18, 18),
      { type: 'MultiPoint', coordinates: Array(500).fill([40, 4]) },
      ...Array.from({ length: 1500 }, () => point(...pick(HEAPS))),
      scatter(700, 20, 20),
    ];
    const items = new Map(given.entries());
    const index = new FeatureIndex(given, { geographic: false, backend });
    for (let round = 0; round < 6; round++) {
      for (const query of QUERIES) {
        for (const k of [1, 3, 20])
          expect(index.kNearest(query, k)).toMatchObject(scan(items, query, k));
        expect(index.kNearest(line(query, query), 3)).toMatchObject(scan(items, query, 3));
        expect(index.countWithin(query, 2)).toBe(
          scan(items, query, Infinity).filter(({ distance }) => distance <= 2).length,
        );
      }
      const mask = Uint8Array.from({ length: index.idLimit }, (_, id) => id % 3);
      const expected = QUERIES.flatMap((query) => scan(items, query, 2, mask)).map(({ id }) => id);
      const running = index.kNearestBatchAsync(QUERIES, 2, { mask });
      for (const query of QUERIES) {
        // What was nearest goes, and a low id turns up among what had been passed over.
        const { id } = index.kNearest(query, 4).find((hit) => items.get(hit.id).type === 'Point');
        items.set(id, pick([point(...pick(HEAPS)), point(18 + 4 * random(), 18 + 4 * random())]));
        index.update(id, items.get(id));
      }
      expect([...(await running).ids]).toEqual(expected);
    }
  });
});
