// The oracle: a linear scan that shares no code with the library.
// A model has `key(item, query)`, which orders items, and `distance(key)`, which is reported.

export const rounding = (precision) => (precision === 'float32' ? Math.fround : (value) => value);

export function euclideanModel(precision) {
  const round = rounding(precision);
  return {
    key: (item, query) =>
      item.reduce(
        (sum, value, axis) => round(sum + round(round(round(value) - round(query[axis])) ** 2)),
        0,
      ),
    distance: (key) => round(Math.sqrt(key)),
  };
}

/** Every item as `{ id, distance }`, by key and then id. `items` is an array, or a Map by id. */
export function scan(items, query, model) {
  return Array.from(items.entries(), ([id, item]) => ({ id, key: model.key(item, query) }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : a.id - b.id))
    .map(({ id, key }) => ({ id, distance: model.distance(key) }));
}
