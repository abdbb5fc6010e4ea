// The triangles of a COLLADA 1.4 or 1.5 scene, in metres.

import { cross, dot } from '../../geometry/arithmetic.js';
import { Rotation, Transform } from '../../geometry/index.js';
import type { MeshFile } from '../mesh.js';
import { MAX_NESTING } from '../limits.js';
import { geometryOf } from './collada-geometry.js';
import { readDocument, type Tag } from './xml.js';

const MAX_BYTES = 256 * 2 ** 20;
/** Nodes that instance each other can multiply a small file without end. */
const MAX_NODES = 2 ** 18;
const MAX_NUMBERS = 2 ** 25;

/** What takes each convention to that of URDF, in which z is up, by rows. */
const TO_Z_UP: Partial<Record<string, number[]>> = {
  X_UP: [0, -1, 0, 0, 0, 0, -1, 0, 1, 0, 0, 0, 0, 0, 0, 1],
  Y_UP: [1, 0, 0, 0, 0, 0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1],
  Z_UP: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1],
};

const fromRows = (rows: ArrayLike<number>): Transform =>
  new Transform(Array.from(rows, (_, at) => rows[4 * (at % 4) + (at >> 2)]));

const scaling = (x: number, y: number, z: number): Transform =>
  fromRows([x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, 0, 0, 0, 1]);

/** What a child of a node does to all that the node holds, if anything. */
function stepOf(tag: Tag): Transform | undefined {
  switch (tag.name) {
    case 'matrix':
      return fromRows(tag.content(16));
    case 'translate': {
      const [x, y, z] = tag.content(3);
      return fromRows([1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, z, 0, 0, 0, 1]);
    }
    case 'rotate': {
      const [x, y, z, degrees] = tag.content(4);
      if (degrees === 0) return undefined;
      return new Transform(Rotation.fromAxisAngle([x, y, z], (degrees * Math.PI) / 180).matrix);
    }
    case 'scale': {
      const [x, y, z] = tag.content(3);
      return scaling(x, y, z);
    }
    default:
      return undefined;
  }
}

class Scene {
  readonly instances: { geometry: Tag; transform: Transform }[] = [];
  private readonly byId = new Map<string, Tag>();
  private visits = 0;

  constructor(root: Tag) {
    for (const tag of root.descendants())
      if (tag.has('id')) this.byId.set(`${tag.name}#${tag.raw('id')}`, tag);
  }

  /** The element of that name to which an attribute points. */
  target(tag: Tag, attribute: string, name: string): Tag {
    const url = tag.raw(attribute) ?? '';
    const found = this.byId.get(name + url) ?? this.byId.get(name + unescaped(url));
    if (found === undefined) throw tag.error(`this file has no <${name}> "${url}"`);
    return found;
  }

  addNode(node: Tag, outer: Transform, depth: number, unread?: Tag): void {
    if (depth > MAX_NESTING || (this.visits += node.children.length + 1) > MAX_NODES)
      throw node.error('the nodes instance each other too often');
    let transform = outer;
    for (const step of node.all().map(stepOf)) if (step) transform = transform.compose(step);
    // Cameras and lights are aimed by these, so they matter only above a geometry.
    unread ??= node.optional('lookat') ?? node.optional('skew');
    for (const tag of node.all()) {
      if (tag.name === 'node') this.addNode(tag, transform, depth + 1, unread);
      if (tag.name === 'instance_node')
        this.addNode(this.target(tag, 'url', 'node'), transform, depth + 1, unread);
      if (tag.name === 'instance_controller')
        throw tag.error('a mesh that is skinned or morphed has no fixed shape; export it as posed');
      if (tag.name !== 'instance_geometry') continue;
      if (unread) throw unread.error(`<${unread.name}> is not read; export the mesh with matrices`);
      this.instances.push({ geometry: this.target(tag, 'url', 'geometry'), transform });
    }
  }

  async merged(): Promise<MeshFile> {
    const meshes = new Map<Tag, MeshFile>();
    const positions: number[] = [];
    const indices: number[] = [];
    for (const { geometry, transform } of this.instances) {
      const mesh =
        meshes.get(geometry) ?? (await geometryOf(geometry, (...to) => this.target(...to)));
      meshes.set(geometry, mesh);
      if (
        positions.length + indices.length + mesh.positions.length + mesh.indices.length >
        MAX_NUMBERS
      )
        throw geometry.error('the scene is too large for a collision shape');
      const first = positions.length / 3;
      for (const value of transform.transformPoints(mesh.positions)) positions.push(value);
      // A mirror turns triangles inside out, unless their corners are reversed too.
      const [x, y, z] = [0, 4, 8].map((at) => transform.matrix.slice(at, at + 3));
      const order = dot(x, cross(y, z)) < 0 ? [0, 2, 1] : [0, 1, 2];
      for (let at = 0; at < mesh.indices.length; at += 3)
        for (const corner of order) indices.push(first + mesh.indices[at + corner]);
    }
    return { positions: Float64Array.from(positions), indices: Uint32Array.from(indices) };
  }
}

function unescaped(url: string): string {
  try {
    return decodeURIComponent(url);
  } catch {
    return url;
  }
}

/** With `applyUpAxis`, the scene is turned so that the file's up is z. */
export async function readCollada(path: string, applyUpAxis: boolean): Promise<MeshFile> {
  const root = await readDocument(path, 'COLLADA', MAX_BYTES);
  if (root.name !== 'COLLADA') throw root.error(`it starts with <${root.name}>, not <COLLADA>`);
  const asset = root.optional('asset');
  const metres = asset?.optional('unit')?.number('meter', 1) ?? 1;
  if (!(metres > 0)) throw root.error(`its unit is ${metres} metres`);
  const up = applyUpAxis ? (asset?.optional('up_axis')?.body.trim() ?? 'Y_UP') : 'Z_UP';
  const upright = TO_Z_UP[up];
  if (!Array.isArray(upright)) throw root.error(`its <up_axis> is "${up}"`);
  const transform = fromRows(upright).compose(scaling(metres, metres, metres));

  const scene = new Scene(root);
  const inLibrary = (library: string, name: string): Tag[] =>
    root.all(library).flatMap((tag) => tag.all(name));
  const instance = root.optional('scene')?.optional('instance_visual_scene');
  const top = instance
    ? scene.target(instance, 'url', 'visual_scene')
    : inLibrary('library_visual_scenes', 'visual_scene').at(0);
  if (top) scene.addNode(top, transform, 0);
  else
    for (const geometry of inLibrary('library_geometries', 'geometry'))
      scene.instances.push({ geometry, transform });
  return scene.merged();
}
