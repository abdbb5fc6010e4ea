import { allocate } from '../../core/base/arrays.js';
import { invariant } from '../../core/base/errors.js';
import { NO_ID } from '../../core/base/limits.js';
import { WIDTH } from '../../search/hierarchy/layout.js';
import { limitOf, validateNodes } from '../../search/hierarchy/validate.js';
import { cornersAt, Mesh } from './layout.js';

export function validateMesh(mesh: Mesh): void {
  const { size, ids, corners, indices, bounds, counts } = mesh;
  invariant(mesh.dimensions === 3, 'it has three dimensions');
  invariant(
    (indices.length === 0 && size > 0 ? counts.vertices : indices.length) === 3 * size &&
      indices.every((vertex) => vertex < counts.vertices),
    'each triangle has three vertices that exist',
  );
  invariant(size <= ids.length, 'its leaves have room for its triangles');
  const limit = limitOf(mesh);
  const seen = allocate(Uint8Array, size);
  for (let place = 0; place < ids.length; place++) {
    const id = ids[place];
    if (id !== NO_ID) invariant(seen[id]++ === 0, 'each id below the size is stored once');
    for (let i = 0, at = cornersAt(place); i < 9; i++, at += WIDTH) {
      if (id === NO_ID) invariant(Number.isNaN(corners[at]), 'unused places hold NaN');
      else invariant(Math.abs(corners[at]) <= limit, 'coordinates are within the limit');
    }
  }
  invariant(!seen.includes(0), 'each id below the size is stored once');
  validateNodes(mesh);
  const box = new Float64Array(6);
  mesh.unite(0, box);
  invariant(
    bounds.every((bound, i) => bound === box[3 * (i & 1) + (i >> 1)]),
    'its bounds are those of its root',
  );
}
