import { basename } from 'node:path';
import { FormatError } from '../core/base/errors.js';
import { MAX_DECOMPRESSED_BYTES } from './limits.js';
import { type FileFormat, type Settings, optionName } from './options.js';
import type { Source } from './bytes/source.js';

/** What lasts for as long as one input or output is open. */
export class Resources {
  private readonly cleanups: (() => unknown)[] = [];
  private expanded = 0;
  private readonly limit: number;
  readonly onTemporary: Settings['onTemporary'];

  constructor({ maxDecompressedBytes = MAX_DECOMPRESSED_BYTES, onTemporary }: Settings) {
    this.onTemporary = onTemporary;
    this.limit = maxDecompressedBytes;
  }

  /** Counts bytes that are about to be made out of fewer. */
  expand(source: Source, bytes: number): void {
    this.expanded += bytes;
    if (!(this.expanded <= this.limit))
      throw source.error(`it expands to more than the limit of ${this.limit} bytes`);
  }

  defer(cleanup: () => unknown): void {
    this.cleanups.push(cleanup);
  }

  async end(): Promise<void> {
    for (const cleanup of this.cleanups.splice(0).reverse()) await cleanup();
  }
}

/** An input whose compression and encoding are undone, and whose format is known. */
export interface OpenFile {
  source: Source;
  format: FileFormat | 'index';
  resources: Resources;
  /** Its name within its folder or archive. */
  fileName: string;
  /** The layer that is asked for, unless an archive has used it to pick this file. */
  layer?: string | number;
  /** For a folder: its data files, by their paths within it. Its `source` is then empty. */
  members?: { path: string; names: string[] };
  /** Opens a file beside this one, if it exists. Absent for bytes and pipes. */
  sibling?: (relativePath: string) => Promise<Source | undefined>;
}

export const stemOf = (path: string): string => basename(path).replace(/(\.\w+)?(\.gz)?$/i, '');

export function listed(names: string[]): string {
  const shown = names.slice(0, 50).map((name) => JSON.stringify(name.slice(0, 100)));
  return shown.join(', ') + (names.length > shown.length ? `, ... (${names.length} in all)` : '');
}

/** Where a name or a number from 1 stands among `names`, or -1. An exact name wins. */
export function findName(names: string[], choice: string | number): number {
  const loose = (name: string): string => name.normalize().trim().toLowerCase();
  const places = [
    typeof choice === 'string' ? names.indexOf(choice) : -1,
    typeof choice === 'string' ? names.map(loose).indexOf(loose(choice)) : -1,
    /^\d+$/.test(String(choice)) && Number(choice) <= names.length ? Number(choice) - 1 : -1,
  ];
  return places.find((place) => place >= 0) ?? -1;
}

/** The place of the layer that is asked for, or of the only one. */
export function pickLayer(
  { source, layer }: Pick<OpenFile, 'source' | 'layer'>,
  names: string[],
  settings: Settings,
  noun = 'layer',
): number {
  if (names.length === 0) throw source.error(`it has no ${noun}s`);
  const place = layer === undefined ? (names.length === 1 ? 0 : -1) : findName(names, layer);
  if (place >= 0) return place;
  const problem =
    layer === undefined
      ? `it has ${names.length} ${noun}s`
      : `it has no ${noun} ${JSON.stringify(layer)}`;
  throw source.error(
    `${problem}; choose with ${optionName(settings, 'layer')} among ${listed(names)}`,
  );
}

/** A format without layers has one, which is called after the file, as in GDAL. */
export function checkOnlyLayer(file: OpenFile, settings: Settings): void {
  pickLayer(file, [stemOf(file.fileName)], settings);
}

/** A refusal by a parser that does not know the name of the file. */
export class Unreadable extends Error {}

/** Turns what a decoder throws at bad bytes into a `FormatError`. */
export function damaged(source: Source, what: string, error: unknown): unknown {
  const { syscall, message } = Object(error) as Partial<NodeJS.ErrnoException>;
  if (error instanceof Unreadable) return source.error(error.message);
  if (error instanceof FormatError || syscall !== undefined) return error;
  return source.error(`the ${what} is damaged: ${String(message ?? error).slice(0, 200)}`);
}

export async function* guarded<T>(
  source: Source,
  what: string,
  items: AsyncIterable<T> | Iterable<T>,
): AsyncGenerator<T, void> {
  try {
    yield* items;
  } catch (error) {
    throw damaged(source, what, error);
  }
}
