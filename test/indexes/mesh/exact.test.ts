import { MeshBvh } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { cross, crossingTime, dot, minus } from '../../support/exact.js';
import { makeRays, makeTriangles, rayOf, soupOf } from '../../search/hierarchy/scenes.js';

const cornersOf = (triangle) => [0, 3, 6].map((at) => triangle.slice(at, at + 3));

describe.each(backends)('MeshBvh against plain geometry on %s', (backend) => {
  it('hits just the triangles that exact arithmetic does, boundaries included', () => {
    const triangles = makeTriangles(150, 1, 'lattice');
    const mesh = new MeshBvh(soupOf(triangles), { backend });
    for (const ray of makeRays(150, 2, 'lattice').map(rayOf)) {
      const times = triangles.map((triangle) => crossingTime(cornersOf(triangle), ray));
      const ids = [...times.keys()]
        .filter((id) => times[id] >= 0)
        .sort((a, b) => times[a] - times[b]);
      const hits = mesh.castRayAll(ray);
      expect(hits.map(({ id }) => id)).toEqual(ids);
      expect(hits.every(({ id, timeOfImpact }) => Math.abs(timeOfImpact - times[id]) < 1e-13)).toBe(
        true,
      );
    }
  });

  // The nearest point of a convex set is the one from which no corner lies towards the query.
  it.each(['uniform', 'lattice', 'tenths'])('finds the nearest point of a %s triangle', (shape) => {
    const queries = makeRays(200, 4, shape).map((row) => row.slice(0, 3));
    makeTriangles(200, 3, shape).forEach((triangle, i) => {
      const { point, distance } = new MeshBvh({ positions: triangle }, { backend }).closestPoint(
        queries[i],
      );
      const away = minus(queries[i], point);
      const spokes = cornersOf(triangle).map((corner) => minus(corner, point));
      const parts = spokes.map((spoke, at) => cross(spoke, spokes[(at + 1) % 3]));
      const whole = cross(minus(spokes[1], spokes[0]), minus(spokes[2], spokes[0]));
      const excess = parts.reduce((sum, part) => sum + Math.hypot(...part), -Math.hypot(...whole));
      const errors = [
        excess,
        Math.abs(Math.hypot(...away) - distance),
        ...spokes.map((spoke) => dot(spoke, away)),
      ];
      expect(Math.max(...errors)).toBeLessThan(1e-12);
    });
  });
});
