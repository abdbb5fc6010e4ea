import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Isometry, MeshBvh, Point, Rotation, Vector } from 'orthant';
import { describe, expect, it } from 'vitest';
import entries from '../../catalog/bvh.js';
import { makeBall, makeCube, makeTriangles } from '../../search/hierarchy/scenes.js';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { seededRandom } from '../../support/random.js';

const winding = { rule: 'winding' };
const trianglesOf = ({ positions, indices }) =>
  indices.map((face) => face.map((vertex) => positions[vertex]));
const mapped = (triangles, move) => triangles.map((corners) => corners.map(move));
const moved = (triangles, by) => mapped(triangles, (corner) => Point.add(corner, by));
const flipped = (triangles) => triangles.map((corners) => corners.toReversed());

/** The definition: the solid angle of every triangle, over that of a sphere. */
function scanWinding(triangles, [x, y, z]) {
  let sum = 0;
  const dot = (p, q) => p[0] * q[0] + p[1] * q[1] + p[2] * q[2];
  for (const corners of triangles) {
    const [a, b, c] = corners.map((corner) => {
      const length = Math.hypot(corner[0] - x, corner[1] - y, corner[2] - z) || 1;
      return [(corner[0] - x) / length, (corner[1] - y) / length, (corner[2] - z) / length];
    });
    sum += Math.atan2(dot(a, Vector.cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a));
  }
  return sum / (2 * Math.PI);
}

const random = seededRandom(7);
const jitter = (reach) => [0, 0, 0].map(() => reach * (2 * random() - 1));
const ball = trianglesOf(makeBall(9, 1));
const cube = moved(trianglesOf(makeCube(2)), [-1, -1, -1]);
/** Points on the lattice lie under vertices and edges, and in the planes of faces and holes. */
const lattice = Array.from({ length: 343 }, (_, at) =>
  [1, 7, 49].map((step) => ((Math.floor(at / step) % 7) - 3) / 2),
);
const queries = [...lattice, ...Array.from({ length: 150 }, () => jitter(1.3).map(Math.fround))];
const onLattice = () => Array.from({ length: 3 }, () => lattice[Math.floor(343 * random())]);

const SCENES = Object.entries({
  'a ball': ball,
  'a ball that faces in': flipped(ball),
  'overlapping parts': [...cube, ...moved(cube, [0.5, 0.5, 0]), ...moved(ball, [-0.6, 0, 0])],
  'a hollow': [...cube, ...flipped(mapped(cube, (corner) => Point.scale(corner, 0.75)))],
  'a box without a lid': cube.toSpliced(2, 2),
  'a box without two sides': cube.slice(0, 8).toSpliced(4, 1),
  'a ball with holes': ball.filter(() => random() > 0.2),
  'a bowl': ball.filter(([corner]) => corner[0] + corner[2] < 0.3),
  'a seam at every edge': mapped(ball, (corner) => Point.add(corner, jitter(1e-3))),
  'loose triangles': makeTriangles(150, 2).map((row) =>
    [0, 3, 6].map((at) => row.slice(at, at + 3)),
  ),
  'loose triangles on a lattice': Array.from({ length: 40 }, onLattice),
  'a mass of equal triangles': [...cube, ...Array(301).fill(ball[100])],
  'a zeroed end': [...cube, ...Array(300).fill(Array(3).fill([0, 0, 0]))],
  'a far outlier': [
    ...ball.slice(9),
    ...moved(cube.slice(3), [1e6, 0, 1e6]),
    ...moved(cube, [0, 0, 1e15]),
  ],
  nothing: [],
}).map(([name, triangles]) => [name, mapped(triangles, (corner) => corner.map(Math.fround))]);

describe.each(SCENES)('the inside of %s', (_, triangles) => {
  const data = { positions: triangles.flat(2) };

  it('follows the sum of solid angles, on every backend', () => {
    const numbers = queries.map((query) => Math.abs(scanWinding(triangles, query)));
    for (const precision of ['float32', 'float64']) {
      const plain = new MeshBvh(data, { precision, backend: 'js' });
      const { distances } = plain.closestPointBatch(queries);
      const inside = numbers.map((number, at) => +(distances[at] === 0 || number > 0.5 + 1e-9));
      const signed = distances.map((distance, at) => (inside[at] ? 0 - distance : distance));
      const evenOdd = plain.containsPointBatch(queries);
      for (const backend of backends) {
        const mesh = new MeshBvh(data, { precision, backend });
        expect([...mesh.containsPointBatch(queries, { ...winding, threads: 3 })]).toEqual(inside);
        expect(mesh.signedDistanceBatch(queries, { threads: 2 })).toEqual(signed);
        expect(queries.map((query) => +mesh.containsPoint(query, winding))).toEqual(inside);
        expect(queries.map(mesh.signedDistance, mesh)).toEqual([...signed]);
        expect(mesh.containsPointBatch(queries)).toEqual(evenOdd);
        expect(queries.map(mesh.containsPoint, mesh).map(Number)).toEqual([...evenOdd]);
      }
    }
  });
});

describe.each(backends)('a solid mesh on %s', (backend) => {
  const meshOf = (triangles) => new MeshBvh({ positions: triangles.flat(2) }, { backend });
  const signs = (mesh, points) => [...mesh.signedDistanceBatch(points)].map(Math.sign);

  it('holds what parts share by the winding rule alone', () => {
    const mesh = meshOf([...cube, ...moved(cube, [0.5, 0.25, 0.125])]);
    const rules = [undefined, 'evenodd', 'winding'];
    expect(rules.map((rule) => mesh.containsPoint([0, 0, 0], { rule }))).toEqual([
      false,
      false,
      true,
    ]);
  });

  it.each([400, 401])('counts each of %i copies by the even-odd rule', (count) => {
    const mesh = meshOf(Array(count).fill(cube).flat());
    expect(mesh.containsPoint([0.1, 0.2, 0.3])).toBe(count % 2 === 1);
    expect(mesh.signedDistance([0, 0, 0.5])).toBe(-0.5);
  });

  it('turns where the sum of solid angles passes a half', () => {
    const [, bowl] = SCENES.find(([name]) => name === 'a bowl');
    const mesh = meshOf(bowl);
    for (let trial = 0; trial < 8; trial++) {
      const ends = [Point.add([-0.4, 0, -0.4], jitter(0.2)), Point.add([1, 0, 1], jitter(0.2))];
      for (let halving = 0; halving < 22; halving++) {
        const middle = Point.lerp(...ends, 0.5);
        ends[+(Math.abs(scanWinding(bowl, middle)) < 0.5)] = middle;
      }
      expect(signs(mesh, ends)).toEqual([-1, 1]);
    }
  });

  it('has no inside if it is flat', () => {
    const near = [1e-3, 1e-14, -1e-14, -1e-3].map((height) => [0.3, 0.1, -1 + height]);
    expect(signs(meshOf(cube.slice(0, 2)), near)).toEqual([1, 1, 1, 1]);
  });

  it.each([
    [2 ** 480, 0],
    [2 ** -480, 0],
    [1, 2 ** 28],
  ])('is the same at a scale of %d and an offset of %d', (scale, offset) => {
    const [, holed] = SCENES.find(([name]) => name === 'a ball with holes');
    const place = (point) => point.map((value) => value * scale + offset);
    expect(signs(meshOf(mapped(holed, place)), queries.map(place))).toEqual(
      signs(meshOf(holed), queries),
    );
  });

  it('follows a refit that opens it, while a batch keeps the old mesh', async () => {
    const mesh = meshOf(cube);
    const torn = [...cube.slice(0, 6), ...moved(cube.slice(6), [0, 0, 3])];
    const [before, after] = [cube, torn].map((each) => meshOf(each).signedDistanceBatch(queries));
    const pending = mesh.signedDistanceBatchAsync(queries);
    mesh.refit(torn.flat(2));
    expect(await pending).toEqual(before);
    for (const each of [mesh, mesh.clone(), MeshBvh.fromBytes(mesh.toBytes(), { backend })])
      expect(each.signedDistanceBatch(queries)).toEqual(after);
    mesh.refit(cube.flat(2));
    expect(mesh.signedDistanceBatch(queries)).toEqual(before);
  });

  it.each(entries.slice(0, 2))('answers from a saved $name of format 1', ({ name }) => {
    const text = readFileSync(new URL(`../../saved/v1/${name}.base64`, import.meta.url));
    const mesh = MeshBvh.fromBytes(gunzipSync(Buffer.from(`${text}`, 'base64')), { backend });
    const corners = [...mesh.triangles()];
    const fresh = new MeshBvh({ positions: corners }, { precision: mesh.precision, backend: 'js' });
    expect(mesh.signedDistanceBatch(queries)).toEqual(fresh.signedDistanceBatch(queries));
  });

  it('takes a pose, an array to fill and a signal', async () => {
    const mesh = meshOf(ball.slice(9));
    const pose = new Isometry([0.5, 0, 0], Rotation.fromAxisAngle([1, 2, 3], 1));
    const local = queries.map((query) => pose.inverseTransformPoint(query));
    const out = new Float64Array(queries.length);
    expect(await mesh.signedDistanceBatchAsync(queries, { pose, out })).toBe(out);
    expect(out).toEqual(mesh.signedDistanceBatch(local));
    expect(queries.map((query) => mesh.signedDistance(query, { pose }))).toEqual([...out]);
    const flags = await mesh.containsPointBatchAsync(queries, { pose, ...winding });
    expect([...flags]).toEqual([...out].map((distance) => +(distance <= 0)));
    const signal = AbortSignal.abort(new Error('enough'));
    await expect(mesh.containsPointBatchAsync(queries, { signal })).rejects.toThrow('enough');
  });

  it('refuses bad queries', () => {
    const mesh = meshOf(cube);
    const rule = 'nonzero';
    expectError(() => mesh.containsPoint([0, 0, 0], { rule }), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(() => mesh.containsPointBatch([], { rule }), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(() => mesh.signedDistance([0, 0, 0], winding), TypeError, 'ERR_UNKNOWN_OPTION');
    expectError(() => mesh.signedDistanceBatch([], winding), TypeError, 'ERR_UNKNOWN_OPTION');
    expectError(() => mesh.signedDistance([0, NaN, 0]), RangeError, 'ERR_NON_FINITE');
    expectError(() => mesh.signedDistanceBatch([0, 0]), RangeError, 'ERR_DIMENSION_MISMATCH');
  });
});

describe.each(backends.filter((name) => name !== 'js'))('the vector bounds of %s', (backend) => {
  it.each([
    ['float32', 1, 0],
    ['float32', 1e-21, 0],
    ['float32', 1e16, 0],
    ['float32', 1, 1e5],
    ['float64', 1e-158, 0],
    ['float64', 1e149, 0],
    ['float64', 1, 1e14],
  ])(
    'skip no nearest sliver in %s at a scale of %d and an offset of %d',
    (precision, scale, offset) => {
      const place = (point) => point.map((value) => value * scale + offset);
      const slivers = ball.map(([a, b, c], at) => [
        a,
        b,
        Point.lerp(Point.lerp(a, b, 0.3), c, 2 ** -(at % 40)),
      ]);
      const data = { positions: mapped([...slivers, ...ball], place).flat(2) };
      const points = [...queries, ...ball.map(([a, b]) => Point.lerp(a, b, 0.7))]
        .filter((_, at) => at % 5 === 0)
        .map(place);
      const [found, expected] = [backend, 'js'].map((each) =>
        new MeshBvh(data, { precision, backend: each }).closestPointBatch(points),
      );
      expect(found).toEqual(expected);
    },
  );
});
