import { MeshBvh } from 'orthant';
import { expect, it } from 'vitest';
import { makeCube } from '../../search/hierarchy/scenes.js';
import { expectError } from '../../support/expectations.js';

/** An attribute with the accessors of three.js. */
function attribute(array, itemSize, { stride = itemSize, offset = 0, unit = 1 } = {}) {
  const [getX, getY, getZ] = [0, 1, 2].map(
    (axis) => (item) => array[item * stride + offset + axis] / unit,
  );
  return { array, itemSize, count: array.length / stride, getX, getY, getZ };
}

const { positions, indices } = makeCube(1);
const position = attribute(Float32Array.from(positions.flat()), 3);
const index = attribute(Uint16Array.from(indices.flat()), 1);
const loose = attribute(Float32Array.from(indices.flat().flatMap((at) => positions[at])), 3);
const probes = [0.1, 0.3, -2, 0.7, 3, 0.2, 0.5, 0.4, 0.8, -1, 0.6, 0.3];
const answers = (mesh) => [mesh.size, mesh.precision, mesh.closestPointBatch(probes)];

it('reads interleaved and normalised vertices', () => {
  const packed = Int16Array.from(positions.flatMap((row) => [7, ...row.map((x) => 32767 * x), 9]));
  const attributes = { position: attribute(packed, 3, { stride: 5, offset: 1, unit: 32767 }) };
  expect(answers(MeshBvh.fromGeometry({ attributes, index }))).toEqual(
    answers(new MeshBvh({ positions, indices })),
  );
  expect(MeshBvh.fromGeometry({ attributes }, { precision: 'float32' }).precision).toBe('float32');
});

it.each([
  [0, Infinity, 0, 12],
  [6, 11, 2, 5],
  [30, 600, 10, 12],
  [99, 3, 0, 0],
])('keeps to a draw range from %d of %d', (start, count, first, last) => {
  const drawn = { positions: position.array, indices: indices.slice(first, last) };
  for (const geometry of [
    { attributes: { position }, index },
    { attributes: { position: loose }, index: null },
  ]) {
    const mesh = MeshBvh.fromGeometry({ ...geometry, drawRange: { start, count } });
    mesh.validate();
    mesh.refit(geometry.attributes.position.array);
    expect(answers(mesh)).toEqual(answers(new MeshBvh(drawn)));
  }
});

it.each([
  [undefined, TypeError, /BufferGeometry/],
  [{ geometry: {} }, TypeError, /geometry of a Mesh/],
  [{ attributes: {} }, TypeError, /attributes.position/],
  [{ attributes: { position: attribute([0, 0], 2) } }, RangeError, /itemSize/],
  [{ attributes: { position }, index: [0, 1, 2] }, TypeError, /geometry.index/],
  [{ attributes: { position }, index: attribute([0, 1, -1], 1) }, RangeError, /index at 2/],
  [{ attributes: { position }, index: attribute([0, 1, 8], 1) }, RangeError, /8 vertices/],
  [{ attributes: { position }, drawRange: { start: -3, count: 3 } }, RangeError, /start/],
])('refuses bad geometry %#', (geometry, type, message) => {
  const code = type === TypeError ? 'ERR_INVALID_TYPE' : 'ERR_OUT_OF_RANGE';
  expectError(() => MeshBvh.fromGeometry(geometry), type, code, message);
});
