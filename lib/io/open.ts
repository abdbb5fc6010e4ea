import { readdir } from 'node:fs/promises';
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
import type { FileFormat, Input, Settings } from './options.js';
import { formatNamed, READ_FORMATS } from './registry.js';
import { Source } from './bytes/source.js';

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

/** Opens an input for the length of `use`. */
export async function withFile<T>(
  input: Input,
  settings: Settings,
  use: (file: OpenFile) => Promise<T>,
): Promise<T> {
  const names = READ_FORMATS.map(({ name }) => name);
  if (settings.format !== undefined) checkChoice(settings.format, 'format', names);
  const resources = new Resources(settings);
  const opened = await Source.open(input, settings.name);
  resources.defer(() => opened.close());
  try {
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
    return await use(await unwrap(file, settings));
  } finally {
    await resources.end();
  }
}
