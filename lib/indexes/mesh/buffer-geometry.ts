import { allocate, isFloat32 } from '../../core/base/arrays.js';
import { checkWhole } from '../../core/base/checks.js';
import { outOfRange, wrongType } from '../../core/base/errors.js';
import type { BufferAttributeLike, BufferGeometryLike, MeshData } from './types.js';

function checkAttribute(value: unknown, name: string): BufferAttributeLike {
  const attribute = value as BufferAttributeLike | undefined;
  if (typeof attribute?.getX !== 'function')
    throw wrongType(name, 'a BufferAttribute or an InterleavedBufferAttribute', value);
  checkWhole(Math.floor(attribute.count), `${name}.count`, 0, 2 ** 32 - 1);
  return attribute;
}

/** The accessors of three.js undo interleaving, normalisation and half floats. */
function readPositions(attribute: BufferAttributeLike): Float32Array | Float64Array {
  const count = Math.floor(attribute.count);
  checkWhole(attribute.itemSize, 'geometry.attributes.position.itemSize', 3, 4);
  const positions = isFloat32(attribute.array)
    ? allocate(Float32Array, 3 * count)
    : allocate(Float64Array, 3 * count);
  for (let vertex = 0; vertex < count; vertex++) {
    positions[3 * vertex] = attribute.getX(vertex);
    positions[3 * vertex + 1] = attribute.getY(vertex);
    positions[3 * vertex + 2] = attribute.getZ(vertex);
  }
  return positions;
}

/** Every vertex of a three.js geometry, and the triangles that it draws. */
export function readGeometry(geometry: BufferGeometryLike): MeshData {
  if (typeof geometry?.attributes !== 'object' || geometry.attributes === null)
    throw wrongType('geometry', 'a BufferGeometry, such as the geometry of a Mesh', geometry);
  const position = checkAttribute(geometry.attributes.position, 'geometry.attributes.position');
  const index = geometry.index ? checkAttribute(geometry.index, 'geometry.index') : undefined;
  const positions = readPositions(position);
  const { start = 0, count = Infinity } = geometry.drawRange ?? {};
  checkWhole(start, 'geometry.drawRange.start', 0, Infinity);
  checkWhole(count, 'geometry.drawRange.count', 0, Infinity);
  const drawn = Math.max(0, Math.min(count, (index ?? position).count - start));
  const corners = 3 * Math.floor(drawn / 3);
  if (!index && 3 * corners === positions.length) return { positions };
  const indices = allocate(Uint32Array, corners);
  for (let corner = 0; corner < corners; corner++) {
    const vertex = index ? index.getX(start + corner) : start + corner;
    if (vertex >>> 0 !== vertex)
      throw outOfRange(`geometry.index at ${start + corner}`, 'the number of a vertex', vertex);
    indices[corner] = vertex;
  }
  return { positions, indices };
}
