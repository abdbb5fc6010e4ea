import geographiclib from 'geographiclib-geodesic';
import { FeatureIndex, NO_ID } from 'orthant';
import { wgs84 } from 'orthant/wgs84';
import { expect } from 'vitest';
import { backends } from '../../../support/backends.js';
import { arcMetres } from '../../../support/globe.js';
import { planar } from '../scan.js';

export const SEED = Number(process.env.ORTHANT_TEST_SEED ?? 1);

export const GROUNDS = {
  plane: { options: { geographic: false }, measure: planar },
  sphere: { options: {}, measure: arcMetres },
  ellipsoid: {
    options: { earth: wgs84 },
    measure: (a, b) => geographiclib.Geodesic.WGS84.Inverse(a[1], a[0], b[1], b[0]).s12,
  },
};

/** An index on the first backend, and `agreed`, which gives the answer of every backend, to the bit. */
export function indexesOn(ground, items) {
  const [first, ...rest] = backends.map(
    (backend) => new FeatureIndex(items, { ...GROUNDS[ground].options, backend }),
  );
  const agreed = (ask) => {
    const answer = ask(first);
    for (const index of rest) expect(ask(index)).toEqual(answer);
    return answer;
  };
  return { first, agreed };
}

const MISSING = {
  id: NO_ID,
  distance: Infinity,
  point: [NaN, NaN],
  along: NaN,
  part: NO_ID,
  segment: -1,
  queryPoint: [NaN, NaN],
  queryAlong: NaN,
};

/** The results of single queries as those of a batch: rows of `k`, or else lists. */
export function columnsOf(lists, { k, shapes = false, locate = true } = {}) {
  const hits = lists.flatMap((list) =>
    k === undefined ? list : Array.from({ length: k }, (_, at) => list[at] ?? MISSING),
  );
  const column = (type, field) => type.from(hits.flatMap((hit) => hit[field]));
  let end = 0;
  return {
    ...(k === undefined && {
      offsets: Uint32Array.from([[], ...lists], ({ length }) => (end += length)),
    }),
    ids: column(Uint32Array, 'id'),
    distances: column(Float64Array, 'distance'),
    points: column(Float64Array, 'point'),
    along: column(Float64Array, 'along'),
    ...(locate && { parts: column(Uint32Array, 'part'), segments: column(Int32Array, 'segment') }),
    ...(shapes && {
      queryPoints: column(Float64Array, 'queryPoint'),
      queryAlong: column(Float64Array, 'queryAlong'),
    }),
  };
}
