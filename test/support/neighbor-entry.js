/** A catalog entry for a nearest-neighbour index. `oracle(items, query)` gives all items in order. */
export function neighborEntry({ name, Index, options = {}, data, oracle, radius, explore }) {
  const queries = data(12, 99);
  const flat = (count, seed) => Float64Array.from(data(count, seed).flat());
  return {
    name,
    Index,
    options,
    data,
    ask: (index) =>
      queries.map((query) => [
        index.nearest(query),
        index.kNearest(query, 7),
        index.kNearest(query, 40),
        index.within(query, radius),
      ]),
    expected: (items) =>
      queries.map((query) => {
        const all = oracle(items, query);
        return [
          all[0],
          all.slice(0, 7),
          all.slice(0, 40),
          all.filter(({ distance }) => distance <= radius),
        ];
      }),
    explore(index) {
      const mask = new Uint8Array(index.size).fill(1, 3);
      index.countWithin(queries[0], Infinity);
      index.nearestBatch(flat(20, 1));
      index.withinBatch(flat(20, 2), radius, { mask });
      explore?.(index);
    },
    batch: (count, seed) => ({ method: 'kNearestBatch', args: [flat(count, seed), 3] }),
  };
}
