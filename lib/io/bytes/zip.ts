// ZIP archives. A member is unpacked as it is read, and never to the disk under its own name.
import { isUtf8 } from 'node:buffer';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { MAX_ZIP_ENTRIES } from '../limits.js';
import { damaged, guarded, type OpenFile } from '../open-file.js';
import { Source } from './source.js';
import { store } from './stored.js';

const WHAT = 'ZIP archive';
const STORED_OR_DEFLATED = [0, 8];

export interface Archive {
  /** The paths of its files, without the litter of macOS. */
  names: string[];
  /** Case is ignored unless it tells two files apart. */
  open(name: string): Source | undefined;
}

/** Many programs write UTF-8 without saying so. */
function nameOf(entry: Entry): string {
  const bytes = entry.fileName as unknown as Buffer;
  return bytes
    .toString(isUtf8(bytes) ? 'utf8' : 'latin1')
    .replaceAll('\\', '/')
    .replace(/^\.?\//, '');
}

async function openZip(file: Pick<OpenFile, 'source' | 'resources'>): Promise<[ZipFile, Entry[]]> {
  const stored = await store(file);
  const options = { autoClose: false, decodeStrings: false, lazyEntries: true };
  const zip = await new Promise<ZipFile>((resolve, reject) => {
    const done = (error: Error | null, opened: ZipFile): void =>
      error ? reject(error) : resolve(opened);
    if (typeof stored === 'string') yauzl.open(stored, options, done);
    else yauzl.fromBuffer(stored, options, done);
  });
  file.resources.defer(() => zip.close());
  if (zip.entryCount > MAX_ZIP_ENTRIES)
    throw file.source.error(`it has more than the limit of ${MAX_ZIP_ENTRIES} files`);
  const entries: Entry[] = [];
  await new Promise((resolve, reject) => {
    zip.on('error', reject).on('end', resolve);
    zip.on('entry', (entry: Entry) => {
      entries.push(entry);
      zip.readEntry();
    });
    zip.readEntry();
  });
  return [zip, entries];
}

export async function openArchive(file: Pick<OpenFile, 'source' | 'resources'>): Promise<Archive> {
  const { source, resources } = file;
  const [zip, all] = await openZip(file).catch((error: unknown) => {
    throw damaged(source, WHAT, error);
  });
  const entries = new Map(
    all
      .map((entry) => [nameOf(entry), entry] as const)
      .filter(([name]) => !/\/$|(^|\/)(__MACOSX\/|\.[^./])/.test(name)),
  );
  const names = [...entries.keys()];
  const counted = new Set<Entry>();

  // yauzl stops at the first byte beyond the stated size, but leaves the checksum to us.
  async function* unpacked(entry: Entry): AsyncGenerator<Buffer, void> {
    const stream = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
    let checksum = 0;
    let length = 0;
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      checksum = crc32(chunk, checksum);
      length += chunk.length;
      // Before the last chunk is passed on, since a reader that knows the size asks for no more.
      if (length === entry.uncompressedSize && checksum !== entry.crc32)
        throw new Error(`${nameOf(entry)} fails its checksum`);
      yield chunk;
    }
  }

  function open(wanted: string): Source | undefined {
    const name = entries.has(wanted)
      ? wanted
      : names.find((each) => each.toLowerCase() === wanted.toLowerCase());
    const entry = entries.get(name ?? '');
    if (!entry) return undefined;
    if (entry.isEncrypted() || !STORED_OR_DEFLATED.includes(entry.compressionMethod))
      throw source.error(
        `${name} has a password, or a compression other than deflate; unpack it first`,
      );
    if (!counted.has(entry)) resources.expand(source, entry.uncompressedSize);
    counted.add(entry);
    const member = new Source(
      `${source.name} (${name})`,
      guarded(source, WHAT, unpacked(entry)),
      entry.uncompressedSize,
    );
    resources.defer(() => member.close());
    return member;
  }
  return { names, open };
}
