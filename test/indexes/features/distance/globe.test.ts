import { FeatureIndex } from 'orthant';
import { wgs84 } from 'orthant/wgs84';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../support/random.js';
import { distanceBetween, distanceTo, least } from '../scan.js';
import { line, path, polygon, rectangle } from '../scenes.js';
import { GROUNDS, indexesOn, SEED } from './support.js';

const multi = (...rings) => ({ type: 'MultiPolygon', coordinates: rings.map((ring) => [ring]) });

describe.each(['sphere', 'ellipsoid'])('distances on the %s', (ground) => {
  const { measure } = GROUNDS[ground];
  const toOutline = (region, query) =>
    indexesOn(ground, region).agreed((index) => index.nearest(query, { outline: true }))?.distance;
  const between = (a, b) => indexesOn(ground, a).agreed((index) => index.nearest(b)).distance;

  it.each([
    [
      'in two halves',
      multi(rectangle(170, -20, 180, 20), rectangle(-180, -20, -170, 20)),
      [rectangle(170, -20, 190, 20)],
    ],
    [
      'with other vertices on each side',
      multi(
        path(170, -20, 180, -20, 180, -3, 180, -3, 180, 20, 170, 20),
        path(-180, -20, -170, -20, -170, 20, -180, 20, -180, 7).reverse(),
      ),
      [rectangle(170, -20, 190, 20)],
    ],
    [
      'where one side is shorter',
      multi(rectangle(170, -20, 180, 20), rectangle(-180, -20, -170, 4)),
      [path(170, -20, 190, -20, 190, 4, 180, 4, 180, 20, 170, 20, 170, -20)],
    ],
    [
      'into a band',
      polygon(rectangle(-180, -20, 180, 20)),
      [path(0, -20, 180, -20, 360, -20), path(0, 20, 180, 20, 360, 20)],
    ],
    [
      'down to a pole',
      polygon(path(-180, 20, 0, 20, 180, 20, 180, -90, 0, -90, -180, -90)),
      [path(0, 20, 180, 20, 360, 20)],
    ],
  ])('pass over the cut of a region that is cut %s', (_, region, coordinates) => {
    for (const query of path(179.99, 0, 180, -3, -179, 3, 179, 6, -179, 12, 175, 25, 10, -89.9)) {
      const expected = distanceTo({ type: 'MultiLineString', coordinates }, query, measure);
      expect(toOutline(region, query)).toBeCloseTo(expected, 2);
    }
  });

  it('stop at the antimeridian where a region ends, or meets another', () => {
    const halves = [rectangle(170, -9, 180, 9), rectangle(-180, -9, -170, 9)].map((ring) =>
      polygon(ring),
    );
    for (const region of [halves[0], halves, line([180, -9], [180, 9], [180, -9])])
      expect(toOutline(region, [179.99, 0])).toBeCloseTo(measure([0, 0], [0.01, 0]), 4);
    expect(toOutline(polygon(rectangle(-180, -90, 180, 90)), [3, 4])).toBeUndefined();
  });

  it('reach the right end of an edge at a pole', () => {
    const random = seededRandom(SEED);
    const step = () => (random() - 0.5) * 10 ** (-6 * random());
    const edges = [path(-180, 90, -180.00001, 89.999)];
    for (let at = 0; at < 40; at++) {
      const [x, sign] = [360 * random() - 180, at % 2 ? 1 : -1];
      const fromPole = at % 4 < 2 ? 0 : Math.abs(step());
      edges.push(path(x, sign * (90 - fromPole), x + step(), sign * (90 - Math.abs(step()))));
    }
    const { agreed } = indexesOn(
      ground,
      edges.map((edge) => line(...edge)),
    );
    for (const query of path(-0.1, 0, 90, 0, 33, 89.9, -100, -89.999, 170, -45, 0, 90)) {
      for (const { id, distance } of agreed((index) => index.kNearest(query, Infinity))) {
        const [[ax, ay], [bx, by]] = edges[id];
        const expected = least(
          (t) => measure(query, [ax + t * (bx - ax), ay + t * (by - ay)]),
          4,
          24,
        );
        // Between antipodes, a chord of the sphere tells the arc only to a few decimetres.
        expect(Math.abs(distance - expected)).toBeLessThan(expected > 1.99e7 ? 1 : 1e-3);
      }
    }
  });

  it('are found between long edges that run side by side', () => {
    const along = (from, to = from) => line([-180, from], [0, (from + to) / 2], [180, to]);
    expect(between(along(23.44), along(-23.44))).toBeCloseTo(measure([0, 23.44], [0, -23.44]), 3);
    expect(between(along(-89), along(-90))).toBeCloseTo(measure([0, -89], [0, -90]), 3);
    for (const [a, b] of [
      [line([-80, 23], [80, 23.001]), line([-70, -23], [85, -22.999])],
      [line([-80, -89], [80, -89.0001]), line([-70, -89.9999], [85, -89.99991])],
      [line([-40, -30], [40, 35]), line([-30, -35], [50, 30])],
      [line([0, 40], [30, 70]), line([-20, 50], [0, 75])],
    ])
      expect(between(a, b) / distanceBetween(a, b, measure)).toBeCloseTo(1, 6);
  });
});

it('leaves out nothing on the ellipsoid that is nearer, from the other side of the world', () => {
  const random = seededRandom(SEED);
  const coast = ([x, y], step) =>
    Array.from({ length: 70 }, () => [
      (x += step * (random() - 0.3)),
      (y = Math.max(-90, Math.min(90, y + step * (random() - 0.5)))),
    ]);
  for (let round = 0; round < 24; round++) {
    const [x, y, step] = [-170 * random(), 180 * random() - 90, 10 ** (-0.5 - 3 * random())];
    const away = [x + 180 - 150 * random() ** 3, round % 2 ? -y : 180 * random() - 90];
    const [ours, theirs] = [coast([x, y], step), coast(away, step)];
    const indexOf = (items) => new FeatureIndex(items, { earth: wgs84 });
    const edges = theirs.slice(1).map((to, at) => line(theirs[at], to));
    for (const query of [ours[0], line(...ours.slice(0, 20))]) {
      // With every edge a feature and all of them wanted, only the query's own edges are pruned.
      const all = indexOf(edges).kNearest(query, Infinity);
      expect(indexOf(edges).kNearest(query, 3)).toEqual(all.slice(0, 3));
      expect(indexOf(line(...theirs)).nearest(query).distance).toBeCloseTo(all[0].distance, 4);
    }
  }
});
