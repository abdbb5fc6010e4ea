// Plain models of what an index says about its own points. `near[id]` is every point in order of
// distance from that one, as `{ id, distance }`.

export function graphModel(near, k, { maxDistance = Infinity, mask } = {}) {
  const rows = near.flatMap((all, own) => {
    const others = all.filter(
      ({ id, distance }) => id !== own && distance <= maxDistance && mask?.[id] !== 0,
    );
    return Array.from(
      { length: k },
      (_, at) => others[at] ?? { id: 2 ** 32 - 1, distance: Infinity },
    );
  });
  return {
    ids: Uint32Array.from(rows, ({ id }) => id),
    distances: Float64Array.from(rows, ({ distance }) => distance),
  };
}

export const idsWithin = (near, radius) =>
  near.map((all) => all.filter(({ distance }) => distance <= radius).map(({ id }) => id));

export function pairsModel(near, radius) {
  const higher = (ids, own) => ids.filter((id) => id > own).sort((a, b) => a - b);
  return Uint32Array.from(
    idsWithin(near, radius).flatMap((ids, own) => higher(ids, own).flatMap((id) => [own, id])),
  );
}

export function clustersModel(near, radius, minPoints) {
  const within = idsWithin(near, radius);
  const isCore = (id) => within[id].length >= minPoints;
  const labels = new Int32Array(near.length).fill(-1);
  let count = 0;
  for (const seed of near.keys()) {
    if (!isCore(seed) || labels[seed] >= 0) continue;
    const members = new Set([seed]);
    for (const id of members) {
      labels[id] = count;
      for (const other of within[id]) if (isCore(other)) members.add(other);
    }
    count++;
  }
  for (const id of near.keys()) if (!isCore(id)) labels[id] = labels[within[id].find(isCore)] ?? -1;
  return { labels, count };
}
