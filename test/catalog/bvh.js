import { Bvh, MeshBvh } from 'orthant';
import { scanClosest, scanCrossed, scanHits, scanIntersecting } from '../search/hierarchy/scans.js';
import { makeBoxes, makeRays, makeTriangles, rayOf } from '../search/hierarchy/scenes.js';

const flatRays = (count, seed, dimensions) =>
  Float64Array.from(makeRays(count, seed, 'uniform', dimensions).flat());

const inspect = (index) => [index.flatten(), index.toBinaryNodes(), index.isTight(), `${index}`];

function meshEntry(precision) {
  const rays = makeRays(12, 99);
  return {
    name: `mesh-bvh-${precision}`,
    Index: MeshBvh,
    options: { precision },
    data: (count, seed) => ({
      positions: Float64Array.from(makeTriangles(count, seed).flat()),
      indices: Uint32Array.from({ length: 3 * count }, (_, at) => at),
    }),
    ask: (mesh) =>
      rays.map((row) => [
        mesh.castRay(rayOf(row))?.id,
        mesh.castRayAll(rayOf(row)).map((hit) => [hit.id, hit.timeOfImpact]),
        mesh.closestPoint(row.slice(0, 3)),
      ]),
    expected({ positions }) {
      const triangles = Array.from({ length: positions.length / 9 }, (_, id) =>
        positions.subarray(9 * id, 9 * id + 9),
      );
      return rays.map((row) => {
        const hits = scanHits(triangles, row, precision);
        return [hits[0]?.[0], hits, scanClosest(triangles, row.slice(0, 3), precision)];
      });
    },
    explore(mesh) {
      mesh.occluded(rayOf(rays[0]));
      mesh.containsPoint([0, 0, 0]);
      mesh.intersectsSphere([0, 0, 0], 0.1);
      mesh.castRayBatch(flatRays(50, 1));
      mesh.occludedBatch(flatRays(50, 2));
      mesh.closestPointBatch(flatRays(10, 3));
      mesh.containsPoint([0, 0, 0], { rule: 'winding' });
      mesh.signedDistance([0, 0, 0]);
      for (const rule of ['evenodd', 'winding']) mesh.containsPointBatch(flatRays(5, 5), { rule });
      mesh.signedDistanceBatch(flatRays(5, 6));
      inspect(mesh);
      mesh.refit(makeTriangles(mesh.size, 4).flat());
    },
    batch: (count, seed) => ({ method: 'castRayBatch', args: [flatRays(count, seed)] }),
  };
}

function boxEntry(precision, dimensions) {
  const rays = makeRays(12, 99, 'uniform', dimensions);
  const queries = makeBoxes(12, dimensions, 98);
  return {
    name: `bvh-${precision}-${dimensions}d`,
    Index: Bvh,
    options: { precision, dimensions },
    data: (count, seed) => makeBoxes(count, dimensions, seed),
    ask: (bvh) =>
      rays.map((row, i) => [
        bvh.traverse(rayOf(row)),
        bvh.intersecting(queries[i]).sort((a, b) => a - b),
      ]),
    expected: (boxes) =>
      rays.map((row, i) => [
        scanCrossed(boxes, row, precision),
        scanIntersecting(boxes, queries[i], precision),
      ]),
    explore(bvh) {
      Array.from(bvh.traverseIterator(rayOf(rays[0])));
      bvh.castRay(rayOf(rays[1]));
      bvh.traverseBatch(rays);
      bvh.intersectingBatch(queries);
      inspect(bvh);
      for (const count of [1, 12].filter((count) => count <= bvh.size))
        bvh.update([...Array(count).keys()], queries.slice(0, count));
    },
    batch: (count, seed) => ({
      method: 'traverseBatch',
      args: [flatRays(count, seed, dimensions)],
    }),
  };
}

export default [
  meshEntry('float32'),
  meshEntry('float64'),
  boxEntry('float32', 3),
  boxEntry('float64', 2),
];
