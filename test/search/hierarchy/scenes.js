import { SHAPES } from '../../support/points.js';
import { seededRandom } from '../../support/random.js';

/** Triangles as rows of nine numbers. Each lies around a point of the named distribution. */
export function makeTriangles(count, seed, shape = 'uniform') {
  const random = seededRandom(seed);
  const coordinate = () => SHAPES[shape](random);
  // Exact distributions keep their ties; the others give triangles small enough to prune.
  const share = shape === 'lattice' || shape === 'tenths' ? 0 : 0.8;
  return Array.from({ length: count }, () => {
    const centre = [coordinate(), coordinate(), coordinate()];
    return Array.from(
      { length: 9 },
      (_, at) => share * centre[at % 3] + (1 - share) * coordinate(),
    );
  });
}

export const soupOf = (triangles) => ({ positions: triangles.flat() });

/** Rays as rows, from one point of the distribution towards another. Some run along an axis. */
export function makeRays(count, seed, shape = 'uniform', dimensions = 3) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => {
    const origin = Array.from({ length: dimensions }, () => SHAPES[shape](random));
    const direction = origin.map((from) =>
      random() < 0.15 ? [0, -0][Math.floor(random() * 2)] : SHAPES[shape](random) - from,
    );
    return [...origin, ...direction];
  });
}

export const rayOf = (row) => ({
  origin: row.slice(0, row.length / 2),
  direction: row.slice(row.length / 2),
});

export function makeBoxes(count, dimensions, seed, shape = 'uniform') {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => {
    const min = Array.from({ length: dimensions }, () => SHAPES[shape](random));
    const reach = shape === 'lattice' ? 1 : 0.25;
    return [...min, ...min.map((low) => low + reach * Math.max(0, SHAPES[shape](random) - low))];
  });
}

/** A closed, lumpy ball around `centre`, every vertex of which is visible from there. */
export function makeBall(rings, seed, centre = [0, 0, 0], radius = 1) {
  const random = seededRandom(seed);
  const sectors = 2 * rings;
  const vertex = (ring, sector) => {
    const [polar, azimuth] = [(Math.PI * ring) / rings, (Math.PI * sector) / rings];
    const length = radius * (1 + 0.05 * random());
    const across = Math.sin(polar);
    return [across * Math.cos(azimuth), across * Math.sin(azimuth), Math.cos(polar)].map(
      (value, axis) => centre[axis] + length * value,
    );
  };
  const positions = [vertex(0, 0), vertex(rings, 0)];
  const numberOf = (ring, sector) =>
    ring === 0 ? 0 : ring === rings ? 1 : 2 + (ring - 1) * sectors + (sector % sectors);
  const indices = [];
  for (let ring = 0; ring < rings; ring++) {
    for (let sector = 0; sector < sectors; sector++) {
      if (ring > 0) positions.push(vertex(ring, sector));
      const [a, b] = [numberOf(ring, sector), numberOf(ring, sector + 1)];
      const [c, d] = [numberOf(ring + 1, sector), numberOf(ring + 1, sector + 1)];
      indices.push([a, c, d], [a, d, b]);
    }
  }
  return { positions, indices };
}

/** The twelve triangles of the cube from 0 to `side`. */
export function makeCube(side) {
  const positions = Array.from({ length: 8 }, (_, bits) =>
    [1, 2, 4].map((bit) => (bits & bit ? side : 0)),
  );
  const faces = ['0132', '4675', '0451', '2376', '0264', '1573'].map((face) =>
    [...face].map(Number),
  );
  return {
    positions,
    indices: faces.flatMap(([a, b, c, d]) => [
      [a, b, c],
      [a, c, d],
    ]),
  };
}
