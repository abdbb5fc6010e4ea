import { mendConcaveFans } from '../clouds/concave.js';
import type { MeshFile } from '../mesh.js';
import type { Tag } from './xml.js';

/** Gives the element of a name to which an attribute points. */
export type Resolve = (tag: Tag, attribute: string, name: string) => Tag;

const SURFACES = ['triangles', 'polylist', 'polygons', 'trifans', 'tristrips'];

function inputOf(tag: Tag, semantic: string): Tag {
  const input = tag.all('input').find((each) => each.raw('semantic') === semantic);
  if (input === undefined) throw tag.error(`<${tag.name}> has no input for ${semantic}`);
  return input;
}

function countOf(tag: Tag, attribute: string, fallback?: number): number {
  const value = tag.number(attribute, fallback);
  if (Number.isInteger(value) && value >= 0) return value;
  throw tag.error(`the ${attribute} of <${tag.name}> is ${value}`);
}

function positionsOf(mesh: Tag, resolve: Resolve): Float64Array {
  const source = resolve(inputOf(mesh.required('vertices'), 'POSITION'), 'source', 'source');
  const accessor = source.required('technique_common').required('accessor');
  const values = (
    source.optional('float_array') ?? resolve(accessor, 'source', 'float_array')
  ).content();
  const [count, stride, offset] = [
    countOf(accessor, 'count'),
    countOf(accessor, 'stride', 1),
    countOf(accessor, 'offset', 0),
  ];
  // A parameter without a name is a number to skip.
  const named = accessor.all('param').flatMap((param, at) => (param.has('name') ? [at] : []));
  const places = named.length >= 3 ? named : [0, 1, 2];
  if (stride <= places[2] || offset + (count - 1) * stride + places[2] >= values.length)
    throw accessor.error(`<accessor> does not give ${count} positions of 3 numbers`);
  return new Float64Array(3 * count).map(
    (_, at) => values[offset + Math.floor(at / 3) * stride + places[at % 3]],
  );
}

/** The vertex numbers of each face, fan or strip. */
function facesOf(surface: Tag, vertices: number): Float64Array[] {
  if (surface.optional('ph'))
    throw surface.error('polygons with holes are not read; triangulate them');
  const offset = countOf(inputOf(surface, 'VERTEX'), 'offset', 0);
  const stride = surface
    .all('input')
    .reduce((most, input) => Math.max(most, countOf(input, 'offset', 0) + 1), 1);
  const lists = surface.all('p').map((tag) => {
    const corners = tag.content().filter((_, at) => at % stride === offset);
    const stray = corners.find(
      (vertex) => !(Number.isInteger(vertex) && vertex >= 0 && vertex < vertices),
    );
    if (stray !== undefined)
      throw tag.error(`<p> names vertex ${stray}, but there are ${vertices}`);
    return corners;
  });
  if (surface.name !== 'triangles' && surface.name !== 'polylist') return lists;
  return lists.flatMap((corners) => {
    const sizes =
      surface.name === 'polylist'
        ? surface.required('vcount').content()
        : new Float64Array(Math.floor(corners.length / 3)).fill(3);
    let end = 0;
    const faces = Array.from(sizes, (size) => corners.subarray(end, (end += Math.abs(size))));
    if (end !== corners.length)
      throw surface.error(`<${surface.name}> has ${corners.length} corners, and its faces ${end}`);
    return faces;
  });
}

/** The triangles of a `<geometry>`, in its own coordinates. Lines take no space, and are skipped. */
export async function geometryOf(geometry: Tag, resolve: Resolve): Promise<MeshFile> {
  const mesh = geometry.required('mesh');
  const positions = positionsOf(mesh, resolve);
  const corners: number[] = [];
  const polygons: number[] = [];
  for (const surface of mesh.all().filter(({ name }) => SURFACES.includes(name))) {
    for (const face of facesOf(surface, positions.length / 3)) {
      const start = corners.length;
      for (let at = 2; at < face.length; at++) {
        if (surface.name !== 'tristrips') corners.push(face[0], face[at - 1], face[at]);
        else corners.push(face[at - 2 + (at & 1)], face[at - 1 - (at & 1)], face[at]);
      }
      if (face.length > 3 && surface.name.startsWith('poly')) polygons.push(start, corners.length);
    }
  }
  const indices = Uint32Array.from(corners);
  if (polygons.length > 0) await mendConcaveFans(indices, Float64Array.from(polygons), positions);
  return { positions, indices };
}
