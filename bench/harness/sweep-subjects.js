// Each index as the sweep varies it. `make(size, dimensions)` builds one over the unit cube,
// `queries(count, dimensions)` makes a batch, and `ask(index, batch, options)` is its plainest query.
import * as orthant from '../../bundles/node/index.mjs';
import { toRows, uniform } from './data.js';

/** Points of the cube, laid into any number of axes, so that more axes add no sparseness. */
function cube(Type, count, dimensions, seed) {
  if (dimensions <= 3) return uniform(Type, count, dimensions, seed);
  const points = uniform(Type, count, 3, seed);
  const scale = Math.sqrt(3 / dimensions);
  return new Type(count * dimensions).map(
    (_, at) => scale * points[3 * Math.floor(at / dimensions) + ((at % dimensions) % 3)],
  );
}

/** A row of `copies` corners for each point, each moved by `offset(copy, axis)`. */
function spread(points, dimensions, copies, offset) {
  const width = copies * dimensions;
  return new points.constructor(points.length * copies).map((_, at) => {
    const axis = at % dimensions;
    const copy = Math.floor((at % width) / dimensions);
    return points[Math.floor(at / width) * dimensions + axis] + offset(copy, axis);
  });
}

const boxes = (count, dimensions, seed, side) =>
  spread(cube(Float32Array, count, dimensions, seed), dimensions, 2, (copy) => copy * side);

const degrees = (count, seed) => uniform(Float64Array, count, 2, seed).map((share) => 60 * share);

function squares(count) {
  const side = 30 / Math.sqrt(count);
  const corners = [0, 1, 2, 3, 0].map((turn) => [((turn + 1) & 2) / 2, (turn & 2) / 2]);
  return toRows(degrees(count, 1), 2).map(([x, y]) => ({
    type: 'Polygon',
    coordinates: [corners.map(([east, north]) => [x + side * east, y + side * north])],
  }));
}

const nearest = (index, batch, options) => index.nearestBatch(batch, options);
const NEIGHBORS = ['k', 'radius', 'batch', 'size'];

const points = (Index, Type = Float32Array) => ({
  sweeps: [...NEIGHBORS, 'dimensions'],
  make: (size, dimensions) => new Index(cube(Type, size, dimensions, 1), { dimensions }),
  queries: (count, dimensions) => cube(Type, count, dimensions, 2),
  ask: nearest,
});

const onGlobe = (make, more) => ({
  sweeps: NEIGHBORS,
  make,
  queries: (count) => degrees(count, 2),
  ask: nearest,
  ...more,
});

const collider = (Index, sweeps) => ({
  sweeps: ['sphere', 'batch', 'size', ...sweeps],
  largest: 102_400,
  make: (size, dimensions) =>
    new Index(cube(Float32Array, size, dimensions, 1), { dimensions, radiusRange: [0.005, 0.02] }),
  queries: (count, dimensions) => cube(Float32Array, count, dimensions, 2),
  ask: (index, batch, options, radius = 0.01) => index.collidesBatch(batch, radius, options),
});

/** Through the cube along its last axis, at a slant. */
const rays = (count) =>
  uniform(Float32Array, count, 6, 2).map(
    (share, at) => [share, share, -0.1, share - 0.5, share - 0.5, 1][at % 6],
  );

export const SUBJECTS = {
  KdTree: points(orthant.KdTree),
  'KdTree in float64': points(orthant.KdTree, Float64Array),
  MutableKdTree: points(orthant.MutableKdTree),
  BallTree: points(orthant.BallTree),
  VpTree: points(orthant.VpTree),
  RTree: {
    ...points(orthant.RTree),
    make: (size, dimensions) => new orthant.RTree(boxes(size, dimensions, 1, 1e-4), { dimensions }),
  },
  GeoIndex: onGlobe((size) => new orthant.GeoIndex(degrees(size, 1))),
  MutableGeoIndex: onGlobe((size) => new orthant.MutableGeoIndex(degrees(size, 1))),
  FeatureIndex: onGlobe((size) => new orthant.FeatureIndex(squares(size)), { largest: 102_400 }),
  PolygonIndex: onGlobe((size) => new orthant.PolygonIndex(squares(size)), {
    sweeps: ['batch', 'size'],
    largest: 102_400,
    ask: (index, batch, options) => index.locateBatch(batch, options),
  }),
  Capt: collider(orthant.Capt, ['dimensions']),
  VoxelTable: collider(orthant.VoxelTable, []),
  Bvh: {
    sweeps: ['batch', 'size'],
    make: (size) => new orthant.Bvh(boxes(size, 3, 1, 1 / Math.sqrt(size)), { dimensions: 3 }),
    queries: rays,
    ask: (index, batch, options) => index.traverseBatch(batch, options),
  },
  MeshBvh: {
    sweeps: ['batch', 'size'],
    make(size) {
      const offset = (corner, axis) => (corner === axis ? 2 / Math.sqrt(size) : 0);
      return new orthant.MeshBvh({
        positions: spread(cube(Float32Array, size, 3, 1), 3, 3, offset),
      });
    },
    queries: rays,
    ask: (index, batch, options) => index.castRayBatch(batch, options),
  },
};
