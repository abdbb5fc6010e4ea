import { stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, wrongType } from '../../core/base/errors.js';
import { type MeshFile, readMesh } from '../mesh.js';
import type { Input } from '../options.js';
import { readCollada } from './collada.js';
import { packageFolders } from './package-folders.js';
import { isXmlText, type Tag } from './xml.js';

function pathOf(place: unknown): string | undefined {
  if (describe(place) === 'URL') return fileURLToPath(String(place));
  return typeof place === 'string' ? resolve(place) : undefined;
}

/** Finds and reads the meshes that one URDF names, each once. */
export class MeshFiles {
  private readonly folder: string;
  private readonly packages = new Map<string, string>();
  /** For each package that was not given, the folder that had its last mesh. */
  private readonly lastFound = new Map<string, string>();
  private readonly meshes = new Map<string, MeshFile>();

  constructor(
    urdf: Input,
    private readonly applyUpAxis: boolean,
    packages: unknown = {},
  ) {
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
    for await (const path of paths) {
      if (!(await stat(path).catch(() => undefined))?.isFile()) continue;
      const mesh =
        this.meshes.get(path) ??
        (await this.readFile(path).catch((error: Error) => {
          throw fail(`cannot be read: ${error.message}`);
        }));
      if (mesh.indices.length === 0) throw fail('has no triangles');
      this.meshes.set(path, mesh);
      return mesh;
    }
    throw fail(`is missing: ${advice}`);
  }

  private readFile(path: string): Promise<MeshFile> {
    return /\.dae$/i.test(path)
      ? readCollada(path, this.applyUpAxis)
      : readMesh(path, { strict: true });
  }

  /** Where a file may be, and what to say if it is not there. */
  private placesOf(filename: string): { paths: string[] | AsyncIterable<string>; advice: string } {
    const only = (path: string): { paths: string[]; advice: string } => ({
      paths: [path],
      advice: `there is no file ${path}`,
    });
    const [, name, rest] = /^(?:package|model):\/\/([^/]*)\/?(.*)$/.exec(filename) ?? [];
    if (name === undefined) {
      // ROS writes the path after file:// as it is, without the escapes of a URL.
      const path = filename.replace(/^file:\/\/(\/(?=[a-z]:))?/i, '');
      return /^\w+:\/\//.test(path)
        ? { paths: [], advice: 'only local files are read' }
        : only(resolve(this.folder, path));
    }
    const given = this.packages.get(name);
    if (given !== undefined) return only(join(given, rest));
    return {
      paths: this.inPackage(name, rest),
      advice: `it is in no package "${name}" in or above ${this.folder}; give that with { packages: { "${name}": folder } }`,
    };
  }

  private async *inPackage(name: string, rest: string): AsyncGenerator<string, void> {
    const last = this.lastFound.get(name);
    if (last !== undefined) yield join(last, rest);
    for await (const folder of packageFolders(name, this.folder)) {
      this.lastFound.set(name, folder);
      yield join(folder, rest);
    }
  }
}
