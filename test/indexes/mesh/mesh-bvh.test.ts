import fc from 'fast-check';
import { MeshBvh, NO_ID, Ray } from 'orthant';
import { describe, expect, it } from 'vitest';
import catalog from '../../catalog/bvh.js';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { SHAPES } from '../../support/points.js';
import { describeStorage } from '../../support/stored-suite.js';
import { scanClosest, scanHits } from '../../search/hierarchy/scans.js';
import { makeBall, makeRays, makeTriangles, rayOf, soupOf } from '../../search/hierarchy/scenes.js';

const brief = (hit) => hit && [hit.id, hit.timeOfImpact];

describe.each(['float32', 'float64'])('MeshBvh in %s', (precision) => {
  it.each(Object.keys(SHAPES))('equals a scan of %s triangles on every backend', (shape) => {
    const property = fc.property(fc.nat(), fc.nat(400), fc.boolean(), (seed, count, limited) => {
      const triangles = makeTriangles(count, seed, shape);
      const rays = makeRays(40, seed + 1, shape);
      const points = rays.slice(0, 12).map((row) => row.slice(0, 3));
      const range = limited ? { near: 0.25, far: 1 } : {};
      const hits = rays.map((row) => scanHits(triangles, row, precision, range));
      const closest = points.map((point) => scanClosest(triangles, point, precision));
      const answers = backends.map((backend) => {
        const mesh = new MeshBvh(soupOf(triangles), { precision, backend });
        mesh.validate();
        const all = rays.map((row) => mesh.castRayAll(rayOf(row), range));
        expect(all.map((list) => list.map(brief))).toEqual(hits);
        const firsts = rays.map((row) => mesh.castRay(rayOf(row), range));
        expect(firsts).toEqual(all.map(([first]) => first));
        expect(mesh.castRayBatch(rays, range)).toEqual({
          ids: Uint32Array.from(hits, ([first]) => first?.[0] ?? NO_ID),
          times: Float64Array.from(hits, ([first]) => first?.[1] ?? Infinity),
        });
        expect(rays.map((row) => mesh.occluded(rayOf(row), range))).toEqual(firsts.map(Boolean));
        expect(mesh.occludedBatch(rays, range)).toEqual(Uint8Array.from(firsts.map(Boolean)));
        expect(points.map((point) => mesh.closestPoint(point))).toEqual(closest);
        expect(mesh.closestPointBatch(points)).toEqual({
          ids: Uint32Array.from(closest, (found) => found?.id ?? NO_ID),
          distances: Float64Array.from(closest, (found) => found?.distance ?? Infinity),
          points: Float64Array.from(closest.flatMap((found) => found?.point ?? [NaN, NaN, NaN])),
        });
        return firsts;
      });
      for (const firsts of answers) expect(firsts).toEqual(answers[0]);
    });
    fc.assert(property, { numRuns: 4 });
  });

  describe.each(backends)('on %s', (backend) => {
    const triangles = makeTriangles(600, 1);
    const rays = makeRays(100, 2);
    const create = (options = {}) =>
      new MeshBvh(soupOf(triangles), { precision, backend, ...options });

    it('finds a hit or a point again when its time or distance is the limit', () => {
      const mesh = create();
      for (const ray of rays.map(rayOf)) {
        for (const hit of mesh.castRayAll(ray))
          expect(mesh.castRay(ray, { near: hit.timeOfImpact, far: hit.timeOfImpact })).toEqual(hit);
        const found = mesh.closestPoint(ray.origin);
        const less = found.distance * (1 - Number.EPSILON);
        expect(mesh.closestPoint(ray.origin, { maxDistance: found.distance })).toEqual(found);
        expect(mesh.closestPoint(ray.origin, { maxDistance: less })).toBeUndefined();
        expect(mesh.intersectsSphere(ray.origin, found.distance)).toBe(true);
        expect(mesh.intersectsSphere(ray.origin, less)).toBe(false);
      }
    });

    it('describes a hit by its weights, normal and feature', () => {
      const mesh = create();
      const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
      for (const ray of rays.map((row) => new Ray(row.slice(0, 3), row.slice(3)))) {
        const hit = mesh.castRay(ray);
        if (hit === undefined) continue;
        const [a, b, c] = [0, 3, 6].map((at) => triangles[hit.id].slice(at, at + 3));
        const [ab, ac] = [b, c].map((corner) => corner.map((value, axis) => value - a[axis]));
        const point = a.map((value, axis) => value + hit.u * ab[axis] + hit.v * ac[axis]);
        const gaps = ray.pointAt(hit.timeOfImpact).map((value, axis) => value - point[axis]);
        const zeros = [
          ...gaps,
          dot(hit.normal, ab),
          dot(hit.normal, ac),
          Math.hypot(...hit.normal) - 1,
        ];
        expect(Math.hypot(...zeros)).toBeLessThan(precision === 'float32' ? 1e-5 : 1e-13);
        expect(dot(hit.normal, ray.direction)).toBeLessThan(0);
        expect(hit.feature).toEqual({ kind: 'face', index: hit.id });
      }
    });

    it('gives the same batches on any threads, in the background and into given arrays', async () => {
      const mesh = create();
      const many = Float32Array.from(makeRays(700, 3).flat());
      for (const method of ['castRayBatch', 'occludedBatch', 'closestPointBatch']) {
        const expected = mesh[method](many, { threads: 1 });
        const out = mesh[method](many.map((value) => value / 2));
        expect(mesh[method](many, { threads: 3, out })).toEqual(expected);
        expect(out).toEqual(expected);
        expect(await mesh[`${method}Async`](many)).toEqual(expected);
      }
    });

    it('answers after a refit as a fresh build does', () => {
      const [before, after] = [makeBall(9, 1), makeBall(9, 2, [0.3, 0, 0], 0.7)];
      const mesh = new MeshBvh(before, { precision, backend });
      mesh.refit(after.positions);
      mesh.validate();
      expect(mesh.isTight()).toBe(true);
      expect(mesh.castRayBatch(rays)).toEqual(new MeshBvh(after, { precision }).castRayBatch(rays));
    });

    it('hides a refit from running batches, clones and whoever holds its bytes', async () => {
      const moved = makeTriangles(600, 5).flat();
      const expected = create().castRayBatch(rays);
      const mesh = create();
      const [running, clone] = [mesh.castRayBatchAsync(rays), mesh.clone()];
      mesh.refit(moved);
      expect(mesh.castRayBatch(rays)).not.toEqual(expected);
      expect(await running).toEqual(expected);
      expect(clone.castRayBatch(rays)).toEqual(expected);

      const shared = create({ shared: true });
      const [lent, published] = [create().toBytes(), shared.toBytes()];
      MeshBvh.fromBytes(lent, { backend }).refit(moved);
      shared.refit(moved);
      const second = shared.toBytes();
      shared.refit(triangles.flat());
      for (const bytes of [lent, published])
        expect(MeshBvh.fromBytes(bytes).castRayBatch(rays)).toEqual(expected);
      expect(second.buffer).toBeInstanceOf(SharedArrayBuffer);
      expect(MeshBvh.fromBytes(second).castRayBatch(rays)).toEqual(mesh.castRayBatch(rays));
    });
  });
});

describe('MeshBvh input', () => {
  const positions = [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0];
  const down = new Ray([0.75, 0.75, 1], [0, 0, -1]);

  it('takes indices of any array type, flat or in rows', () => {
    const flat = [0, 1, 2, 1, 3, 2];
    const forms = [
      flat,
      [flat.slice(0, 3), flat.slice(3)],
      Uint16Array.from(flat),
      Uint32Array.from(flat),
    ];
    for (const indices of forms)
      expect(brief(new MeshBvh({ positions, indices }).castRay(down))).toEqual([1, 1]);
    expect(new MeshBvh({ positions, indices: [] }).castRay(down)).toBeUndefined();
    expect(new MeshBvh({ positions: new Float32Array(9) }).precision).toBe('float32');
    expect(new MeshBvh({ positions: new Int32Array(9) }).precision).toBe('float64');
  });

  it('stays right where its build bins a sample that misses the large triangles', () => {
    const { positions, indices } = makeBall(30, 1, [0, 0, 0], 0.3);
    const triangles = [
      ...indices.map((corners) => corners.flatMap((at) => positions[at])),
      ...makeTriangles(3, 2),
    ];
    const mesh = new MeshBvh(soupOf(triangles));
    mesh.validate();
    for (const row of makeRays(20, 3))
      expect(mesh.castRayAll(rayOf(row)).map(brief)).toEqual(scanHits(triangles, row, 'float64'));
  });

  it('builds the same bytes on any number of threads', () => {
    const ball = makeBall(50, 1);
    const [one, four] = [1, 4].map((threads) => new MeshBvh(ball, { threads }).toBytes());
    expect(Buffer.compare(one, four)).toBe(0);
  });

  it.each([
    [
      { positions, indices: [0, 1, 2, 1, 4, 2] },
      'ERR_OUT_OF_RANGE',
      /triangle 1 .* 4 vertices, got 4/,
    ],
    [{ positions, indices: Uint32Array.of(0, 1, 2 ** 31) }, 'ERR_OUT_OF_RANGE', /triangle 0/],
    [{ positions, indices: [0, -1, 2] }, 'ERR_OUT_OF_RANGE', /got -1/],
    [{ positions, indices: [0, 1.5, 2] }, 'ERR_OUT_OF_RANGE', /got 1.5/],
    [{ positions, indices: [0, 1] }, 'ERR_DIMENSION_MISMATCH', /indices has length 2/],
    [{ positions }, 'ERR_DIMENSION_MISMATCH', /three vertices a triangle/],
    [{ positions: positions.with(7, NaN), indices: [] }, 'ERR_NON_FINITE', /positions row 2/],
    [{ positions: new Float32Array(9).fill(1e30) }, 'ERR_OUT_OF_RANGE', /limit/],
    [{ positions: new Array(9e8).fill(0, 0, 1) }, 'ERR_TOO_LARGE', /limit/],
  ])('refuses bad mesh %#', (mesh, code, message) => {
    expectError(() => new MeshBvh(mesh), RangeError, code, message);
  });

  it('refuses bad queries and refits, and stays as it was', () => {
    const mesh = new MeshBvh({ positions, indices: [1, 3, 2] });
    expectError(() => new MeshBvh(positions), TypeError, 'ERR_INVALID_TYPE', /positions/);
    expectError(() => mesh.castRay([0, 0, 0, 1, 0, 0]), TypeError, 'ERR_INVALID_TYPE', /ray/);
    expectError(() => mesh.castRay(new Ray([0, 0], [1, 0])), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => mesh.occluded(rayOf([0, 0, 0, NaN, 0, 1])), RangeError, 'ERR_NON_FINITE');
    expectError(() => mesh.castRay(down, { near: -1 }), RangeError, 'ERR_OUT_OF_RANGE', /near/);
    expectError(() => mesh.castRayAll(down, { fra: 1 }), TypeError, 'ERR_UNKNOWN_OPTION');
    expectError(() => mesh.castRayBatch([1, 2, 3]), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(
      () => mesh.occludedBatch(positions.with(6, NaN)),
      RangeError,
      'ERR_NON_FINITE',
      /row 1/,
    );
    expectError(() => mesh.intersectsSphere([0, 0, 0], NaN), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(() => mesh.refit([0, 0, 0]), RangeError, 'ERR_OUT_OF_RANGE', /4, as before/);
    expectError(() => mesh.refit(positions.with(11, Infinity)), RangeError, 'ERR_NON_FINITE');
    expect(brief(mesh.castRay(down))).toEqual([0, 1]);
  });
});

for (const { name, Index, options, data, ask } of catalog.filter(
  ({ options }) => options.precision === 'float32',
))
  describeStorage(Index, { title: name, options, data: (count) => data(count, 1), ask });
