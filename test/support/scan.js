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

/** Per-axis distances from a query to a point, or to a box given as its minima and maxima. */
function gapsTo(item, query, convert) {
  return query.map((position, axis) => {
    const [low, high] = [item[axis], item.at(axis - query.length)].map(convert);
    const at = convert(position);
    return at < low ? low - at : at > high ? at - high : at - at;
  });
}

/** The least float64 whose `p`th power is at least `sum`, by bisection over bit patterns. */
function rootRoundedUp(sum, p) {
  const bits = new BigUint64Array(1);
  const floatOf = (pattern) => new Float64Array(bits.fill(pattern).buffer)[0];
  new Float64Array(bits.buffer)[0] = Number(sum) ** (1 / p);
  let [low, high] = [bits[0] - 64n, bits[0] + 64n];
  while (low < high) {
    const middle = (low + high) / 2n;
    if (BigInt(floatOf(middle) * 2 ** 53) ** BigInt(p) >= sum << BigInt(53 * p)) high = middle;
    else low = middle + 1n;
  }
  return floatOf(low);
}

function integerModel(p) {
  return {
    key: (item, query) =>
      gapsTo(item, query, BigInt).reduce((sum, gap) => sum + gap ** BigInt(p), 0n),
    distance: (key) =>
      key === 0n || (p === 2 && key < 2n ** 52n) ? Math.sqrt(Number(key)) : rootRoundedUp(key, p),
  };
}

/** Each difference goes the short way round its period, and is then weighted. */
function weightedModel({ weights, periods }, precision) {
  const round = rounding(precision);
  const wrap = (gap, period) => {
    const turns = Math.floor(round(round(gap * round(1 / period)) + 0.5));
    return period === Infinity ? gap : Math.min(gap, Math.abs(round(gap - round(turns * period))));
  };
  const term = (gap, axis) =>
    round(wrap(round(gap), round(periods?.[axis] ?? Infinity)) * round(weights?.[axis] ?? 1));
  return {
    key: (item, query) =>
      gapsTo(item, query, round).reduce(
        (sum, gap, axis) => round(sum + round(term(gap, axis) ** 2)),
        0,
      ),
    distance: (key) => round(Math.sqrt(key)),
  };
}

/** The model of any `metric` option but angular. With `int32`, queries must be integers. */
export function metricModel(metric, precision) {
  if (metric.weights || metric.periods) return weightedModel(metric, precision);
  const p = metric === 'euclidean' ? 2 : metric.minkowski;
  if (precision === 'int32' && Number.isInteger(p)) return integerModel(p);
  const round = rounding(precision);
  const total = (terms) => terms.reduce((sum, term) => round(sum + round(term)), 0);
  const minkowski = (gaps) => {
    const largest = Math.max(...gaps);
    const sum = gaps.reduce((before, gap) => before + (gap / largest) ** p, 0);
    return largest && round(largest * sum ** (1 / p));
  };
  const combine =
    {
      euclidean: (gaps) => total(gaps.map((gap) => gap * gap)),
      manhattan: total,
      chebyshev: (gaps) => Math.max(...gaps),
      hamming: (gaps) => gaps.filter((gap) => gap !== 0).length,
    }[metric] ?? minkowski;
  return {
    key: (item, query) => combine(gapsTo(item, query, round).map(round)),
    distance: (key) => (metric === 'euclidean' ? round(Math.sqrt(key)) : key),
  };
}

/** Kahan's formula, which is accurate at every angle. */
export const angularModel = {
  key(item, query) {
    const [a, b] = [item, query].map((vector) => vector.map((x) => x / Math.hypot(...vector)));
    const length = (sign) => Math.hypot(...a.map((x, axis) => x + sign * b[axis]));
    return 2 * Math.atan2(length(-1), length(1));
  },
  distance: (key) => key,
};

/** Every item as `{ id, distance }`, by key and then id. `items` is an array, or a Map by id. */
export function scan(items, query, model) {
  return Array.from(items.entries(), ([id, item]) => ({ id, key: model.key(item, query) }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : a.id - b.id))
    .map(({ id, key }) => ({ id, distance: model.distance(key) }));
}
