import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join, posix } from 'node:path';
import { checkChoice } from '../core/base/checks.js';
import type { Archive } from './bytes/zip.js';
import { foreignArchive } from './foreign.js';
import { formatByName, identify } from './identify.js';
import {
  checkOnlyLayer,
  findName,
  Resources,
  listed,
  type OpenFile,
  pickLayer,
  stemOf,
} from './open-file.js';
import { type FileFormat, type Input, optionName, type Settings } from './options.js';
import { formatNamed, READ_FORMATS } from './registry.js';
import { pathOf, Source } from './bytes/source.js';

export { INDEX_FILE_MAGIC } from './identify.js';
export type { OpenFile } from './open-file.js';

type Unidentified = Omit<OpenFile, 'format'>;

/** A workbook or a KMZ file may lie in an archive. */
const MAX_ARCHIVE_DEPTH = 2;

function watched(source: Source, { onProgress }: Settings): Source {
  if (!onProgress) return source;
  async function* chunks(): AsyncGenerator<Buffer> {
    for await (const chunk of source.chunks()) {
      onProgress?.(source.position, source.size);
      yield chunk;
    }
  }
  const { name, size, path } = source;
  return Object.assign(new Source(name, chunks(), size, () => source.close()), { path });
}

/** The parts of a Shapefile often differ in the case of their names. */
async function siblingOnDisk(
  path: string,
  relativePath: string,
  resources: Resources,
): Promise<Source | undefined> {
  const wanted = join(dirname(path), relativePath);
  const open = async (name: string): Promise<Source | undefined> => {
    try {
      const source = await Source.open(join(dirname(wanted), name));
      resources.defer(() => source.close());
      return source;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw error;
    }
  };
  const exact = await open(basename(wanted));
  if (exact) return exact;
  const names = await readdir(dirname(wanted)).catch(() => []);
  const other = names.find((name) => name.toLowerCase() === basename(wanted).toLowerCase());
  return other === undefined ? undefined : open(other);
}

/** The files of an archive that could be meant: text that comes with other data only describes it. */
function dataFiles(names: string[], { format }: Settings): string[] {
  const isData = (name: string): boolean =>
    formatByName(name) !== undefined || /\.(kmz|zip)$/i.test(name);
  const tiers = [
    names.filter((name) => format !== undefined && formatByName(name)?.name === format),
    names.filter((name) => name === 'doc.kml'),
    names.filter(
      (name) => isData(name) && !/(meta(data)?|manifest|datapackage)\.json$/i.test(name),
    ),
    names.filter((name) => /\.(txt|dat)$/i.test(name) && !/readme|licen[cs]e/i.test(name)),
  ];
  return tiers.find((tier) => tier.length > 0) ?? [];
}

/** The file that the layer names, or else the only one, whose own layer it may then be. */
function memberOf(file: Unidentified, archive: Archive, settings: Settings): Unidentified {
  const { source, layer, resources } = file;
  const { names } = archive;
  const paths = dataFiles(names, settings);
  const stems = paths.map(stemOf);
  const layers = new Set(stems).size === stems.length ? stems : paths;
  let path = typeof layer === 'string' && names.includes(layer) ? layer : undefined;
  if (path === undefined && paths.length === 0) {
    const refusal = foreignArchive(names);
    if (refusal ?? names.length !== 1)
      throw source.error(
        refusal ??
          `this ZIP archive holds no file of a known format, only ${listed(names) || 'folders'}`,
      );
  }
  const inner =
    path === undefined &&
    paths.length <= 1 &&
    !(typeof layer === 'string' && findName(layers, layer) >= 0 && !/^\d+$/.test(layer));
  path ??= inner ? (paths[0] ?? names[0]) : paths[pickLayer(file, layers, settings)];
  const folder = posix.dirname(path);
  return {
    source: watched(archive.open(path)!, settings),
    resources,
    fileName: posix.basename(path),
    layer: inner ? layer : undefined,
    sibling: (relativePath) => Promise.resolve(archive.open(posix.join(folder, relativePath))),
  };
}

async function unwrap(file: Unidentified, settings: Settings, depth = 0): Promise<OpenFile> {
  const { resources, fileName } = file;
  let { source } = file;
  if ((await source.peek(3)).equals(Buffer.of(0x1f, 0x8b, 8)))
    source = source.through((await import('./bytes/gzip.js')).gunzipped(source, resources));
  resources.defer(() => source.close());

  if (['PK\x03\x04', 'PK\x05\x06'].includes((await source.peek(4)).toString('latin1'))) {
    if (depth === MAX_ARCHIVE_DEPTH)
      throw source.error('it holds archives within archives; unpack it first');
    const archive = await (await import('./bytes/zip.js')).openArchive({ source, resources });
    const own = READ_FORMATS.find(({ zipped }) => zipped && archive.names.includes(zipped.marker));
    if (!own?.zipped) return unwrap(memberOf(file, archive, settings), settings, depth + 1);
    source = await own.zipped.unpack(file, archive, settings);
    return { ...file, source, format: own.name as FileFormat };
  }
  const stated = settings.format && formatNamed(settings.format);
  if (stated?.zipped) throw source.error(`this is not an ${stated.title}`);
  const opened = { ...file, ...(await identify(source, fileName, settings)) };
  source = opened.source;
  if (opened.format === 'index' || !formatNamed(opened.format).layered)
    checkOnlyLayer(opened, settings);
  return opened;
}

/** The data files in a folder and in those below it, with numbers in their natural order. */
async function filesUnder(folder: string, settings: Settings): Promise<string[]> {
  const all: string[] = [];
  const visit = async (path: string): Promise<void> => {
    for (const entry of await readdir(join(folder, path), { withFileTypes: true })) {
      // Spark and Hive mark their own notes so, but a column's name may start alike.
      if (/^(\.|_[^=]*$)/.test(entry.name)) continue;
      if (entry.isDirectory()) await visit(`${path}${entry.name}/`);
      else all.push(path + entry.name);
    }
  };
  await visit('');
  const known = dataFiles(all, settings);
  const names =
    known.length > 0
      ? known
      : all.filter((name) => !/\.|readme|licen[cs]e/i.test(posix.basename(name)));
  const keys = new Map(
    names.map((name) => [name, name.replace(/\d+/g, (digits) => digits.padStart(20, '0')) + name]),
  );
  return names.sort((a, b) => (keys.get(a)! < keys.get(b)! ? -1 : 1));
}

async function openFolder(
  path: string,
  settings: Settings,
  resources: Resources,
): Promise<OpenFile> {
  const source = new Source(settings.name ?? path, []);
  if (/\.gdb[\\/]?$/i.test(path))
    throw source.error(
      'this is a folder, not a file; convert an Esri file geodatabase with `ogr2ogr out.gpkg FOLDER` (GDAL)',
    );
  const names = await filesUnder(path, settings);
  if (names.length === 0)
    throw source.error('this is a folder, and it holds no file of a known format');
  const { layer } = settings;
  const named =
    typeof layer === 'string'
      ? names.filter((name) => name === layer || stemOf(name) === layer)
      : [];
  const isAlone = names.length === 1 && !names[0].includes('=');
  if (named.length === 1 || isAlone) {
    const own = { ...settings, name: undefined, layer: named.length === 1 ? undefined : layer };
    return openFile(join(path, named[0] ?? names[0]), own, resources);
  }
  const other = names.find((name) => formatByName(name) !== formatByName(names[0]));
  if (other !== undefined)
    throw source.error(
      `this is a folder of files in several formats, such as ${listed([names[0], other])}; choose one with ${optionName(settings, 'format')} or ${optionName(settings, 'layer')}`,
    );
  const { format } = await withFile(
    join(path, names[0]),
    { ...settings, name: undefined, onProgress: undefined },
    (file) => Promise.resolve(file),
  );
  return { source, format, resources, fileName: basename(path), members: { path, names } };
}

/** Opens a file or a folder until `resources` end. */
export async function openFile(
  input: Input,
  settings: Settings,
  resources: Resources,
): Promise<OpenFile> {
  const given = pathOf(input);
  if (given !== undefined && (await stat(given).catch(() => undefined))?.isDirectory())
    return openFolder(given, settings, resources);
  const opened = await Source.open(input, settings.name);
  resources.defer(() => opened.close());
  const { path, name } = opened;
  const file = {
    source: watched(opened, settings),
    resources,
    fileName: basename(path ?? name),
    layer: settings.layer,
    sibling:
      path === undefined
        ? undefined
        : (relativePath: string) => siblingOnDisk(path, relativePath, resources),
  };
  return unwrap(file, settings);
}

/** Opens an input for the length of `use`. */
export async function withFile<T>(
  input: Input,
  settings: Settings,
  use: (file: OpenFile) => Promise<T>,
): Promise<T> {
  const names = READ_FORMATS.map(({ name }) => name);
  if (settings.format !== undefined) checkChoice(settings.format, 'format', names);
  const resources = new Resources(settings);
  try {
    return await use(await openFile(input, settings, resources));
  } finally {
    await resources.end();
  }
}
