import { MeshBvh } from '../../indexes/mesh/index.js';
import { coverWithSpheres } from '../../robot/cover/cover.js';
import { solidsOf } from '../../robot/link-shapes.js';
import type { LinkMesh, LinkModel, LinkShape, LinkSphere } from '../../robot/model.js';
import { checkLink } from '../../robot/tree.js';
import type { MeshFile } from '../mesh.js';
import type { MeshFiles } from './mesh-files.js';
import { originOf } from './origin.js';
import type { Tag } from './xml.js';

function sizesOf(shape: Tag, attribute: string, count: number): number[] {
  const sizes = shape.numbers(attribute, count);
  if (Math.min(...sizes) < 0) throw shape.error(`the ${attribute} of <${shape.name}> is negative`);
  return sizes;
}

/** With one vertex for each position, since STL repeats them for every triangle. */
function scaledMesh(file: MeshFile, scale: readonly number[]): LinkMesh {
  const scaled = new Float64Array(file.positions).map((value, at) => value * scale[at % 3] + 0);
  const { positions, indices } = new MeshBvh({ positions: scaled, indices: file.indices }).welded();
  return { type: 'mesh', positions: Array.from(positions), indices: Array.from(indices) };
}

/** `undefined` for a shape that is only a point. */
async function readShape(tag: Tag, link: string, files: MeshFiles): Promise<LinkShape | undefined> {
  const { name: type } = tag;
  switch (type) {
    case 'box': {
      const size = sizesOf(tag, 'size', 3);
      return Math.max(...size) > 0 ? { type, size } : undefined;
    }
    case 'cylinder':
    case 'capsule': {
      const [radius, length] = ['radius', 'length'].map((name) => sizesOf(tag, name, 1)[0]);
      return radius + length > 0 ? { type, radius, length } : undefined;
    }
    case 'mesh':
      return scaledMesh(await files.read(tag, link), tag.numbers('scale', 3, [1, 1, 1]));
    default:
      throw tag.error(
        `link "${link}" has a <${type}>, and not a sphere, box, cylinder, capsule or mesh`,
      );
  }
}

export async function readLink(
  tag: Tag,
  files: MeshFiles,
  spheresPerLink: number,
): Promise<LinkModel> {
  const name = tag.text('name');
  const given: LinkSphere[] = [];
  const shapes: LinkShape[] = [];
  for (const collision of tag.all('collision')) {
    const geometries = collision.all('geometry').flatMap((geometry) => geometry.all());
    if (geometries.length === 0)
      throw collision.error(`a <collision> of link "${name}" has no shape`);
    const origin = originOf(collision);
    for (const geometry of geometries) {
      if (geometry.name === 'sphere') {
        const [radius] = sizesOf(geometry, 'radius', 1);
        if (radius > 0) given.push({ center: origin.xyz, radius });
      } else {
        const shape = await readShape(geometry, name, files);
        if (shape) shapes.push({ ...shape, ...origin });
      }
    }
  }
  checkLink({ name, shapes, spheres: given });
  const { spheres, overhang } = coverWithSpheres(solidsOf(shapes), spheresPerLink);
  return { name, ...(shapes.length > 0 && { shapes }), spheres: [...given, ...spheres], overhang };
}
