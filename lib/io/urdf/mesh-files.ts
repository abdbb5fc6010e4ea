import { stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, wrongType } from '../../core/base/errors.js';
import { type MeshFile, readMesh } from '../mesh.js';
import type { Input } from '../options.js';
import { isXmlText, type Tag } from './xml.js';

function pathOf(place: unknown): string | undefined {
  if (describe(place) === 'URL') return fileURLToPath(String(place));
  return typeof place === 'string' ? resolve(place) : undefined;
}

function ancestorsOf(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];
}

/** Finds and reads the meshes that one URDF names, each once. */
export class MeshFiles {
  private readonly folder: string;
  private readonly packages = new Map<string, string>();
  private readonly meshes = new Map<string, MeshFile>();

  constructor(urdf: Input, packages: unknown = {}) {
    const path = isXmlText(urdf) ? undefined : pathOf(urdf);
    this.folder = path === undefined ? resolve() : dirname(path);
    if (describe(packages) !== 'Object')
      throw wrongType('packages', 'an object with a folder for each name', packages);
    for (const [name, place] of Object.entries(packages as object)) {
      const folder = pathOf(place);
      if (folder === undefined) throw wrongType(`packages.${name}`, 'a path or a URL', place);
      this.packages.set(name, folder);
    }
  }

  /** The file of a `<mesh>` in a link. */
  async read(tag: Tag, link: string): Promise<MeshFile> {
    const filename = tag.text('filename');
    const fail = (problem: string): Error =>
      tag.error(`the mesh "${filename}" of link "${link}" ${problem}`);
    const { paths, advice } = this.placesOf(filename);
    for (const path of paths) {
      if (!(await stat(path).catch(() => undefined))?.isFile()) continue;
      if (/\.dae$/i.test(path)) throw fail('is COLLADA, which is not read; convert it to STL');
      const mesh =
        this.meshes.get(path) ??
        (await readMesh(path, { strict: true }).catch((error: Error) => {
          throw fail(`cannot be read: ${error.message}`);
        }));
      if (mesh.indices.length === 0) throw fail('has no triangles');
      this.meshes.set(path, mesh);
      return mesh;
    }
    throw fail(`is missing: ${advice ?? `there is no file ${paths[0]}`}`);
  }

  private placesOf(filename: string): { paths: string[]; advice?: string } {
    const [, name, rest] = /^(?:package|model):\/\/([^/]*)\/?(.*)$/.exec(filename) ?? [];
    if (name === undefined) {
      // ROS writes the path after file:// as it is, without the escapes of a URL.
      const path = filename.replace(/^file:\/\/(\/(?=[a-z]:))?/i, '');
      return /^\w+:\/\//.test(path)
        ? { paths: [], advice: 'only local files are read' }
        : { paths: [resolve(this.folder, path)] };
    }
    const given = this.packages.get(name);
    if (given !== undefined) return { paths: [join(given, rest)] };
    return {
      paths: ancestorsOf(this.folder).map((folder) => join(folder, name, rest)),
      advice: `it is in no folder "${name}" in or above ${this.folder}; give that with { packages: { "${name}": folder } }`,
    };
  }
}
