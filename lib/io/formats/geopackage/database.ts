// Opens an SQLite file so as to see what SQLite itself would, and to leave nothing beside it.
import { chmod, copyFile, open, realpath, rename, stat, symlink } from 'node:fs/promises';
import sqlite, { type Database } from 'node-sqlite3-wasm';
import { spool, temporaryPath } from '../../bytes/stored.js';
import { Source } from '../../bytes/source.js';
import type { OpenFile } from '../../open-file.js';

/** The header's byte that says whether there is a write-ahead log. */
const JOURNAL_MODE_AT = 18;
const WRITE_AHEAD = 2;
const JOURNAL_MAGIC = Buffer.from('d9d505f920a163d7', 'hex');
const JOURNAL_HEADER_BYTES = 28;

const isSize = (bytes: number, least: number): boolean =>
  bytes >= least && bytes <= 65_536 && (bytes & (bytes - 1)) === 0;

function checksumOf(page: Buffer, nonce: number): number {
  let sum = nonce;
  for (let at = page.length - 200; at > 0; at -= 200) sum += page[at];
  return sum >>> 0;
}

/**
 * Undoes an unfinished transaction (https://sqlite.org/fileformat.html, "The Rollback Journal").
 * Our SQLite would not, since it takes its own lock for that of a writer who is still at work.
 */
async function rollBack(path: string, journal: Source): Promise<void> {
  const first = await journal.peek(JOURNAL_HEADER_BYTES);
  const [pages, sector, pageBytes] = [16, 20, 24].map((at) => first.readUInt32BE(at));
  if (!isSize(sector, 32) || !isSize(pageBytes, 512)) return;
  const database = await open(path, 'r+');
  try {
    const length = Math.min(pages * pageBytes, (await database.stat()).size + (journal.size ?? 0));
    await database.truncate(length);
    for (;;) {
      const header = await journal.peek(sector);
      if (header.length < sector || !header.subarray(0, 8).equals(JOURNAL_MAGIC)) return;
      await journal.skip(sector, 'a header');
      for (let left = header.readUInt32BE(8); left > 0; left--) {
        const record = await journal.peek(pageBytes + 8);
        const page = record.subarray(4, -4);
        if (page.length < pageBytes) return;
        if (checksumOf(page, header.readUInt32BE(12)) !== record.readUInt32BE(4 + pageBytes))
          return;
        const at = (record.readUInt32BE(0) - 1) * pageBytes;
        if (at >= 0 && at < length) await database.write(page, 0, pageBytes, at);
        await journal.skip(record.length, 'a page');
      }
      const padding = await journal.peek((sector - (journal.position % sector)) % sector);
      await journal.skip(padding.length, 'a header');
    }
  } finally {
    await database.close();
  }
}

/** The file that SQLite keeps beside a database, which is beside the target of a link. */
async function companion(file: OpenFile, suffix: string): Promise<Source | undefined> {
  const { source, resources, fileName, sibling } = file;
  if (source.path === undefined) return sibling?.(fileName + suffix);
  const path = (await realpath(source.path)) + suffix;
  if (!(await stat(path).catch(() => undefined))?.isFile()) return undefined;
  const opened = await Source.open(path);
  resources.defer(() => opened.close());
  return opened;
}

/** A path in a folder of our own: a link to the file, or a copy that may be changed. */
async function privatePath(file: OpenFile, mayChange: boolean): Promise<string> {
  if (file.source.path === undefined) return spool(file);
  const [original, path] = [await realpath(file.source.path), await temporaryPath(file.resources)];
  const copy = (): Promise<void> => copyFile(original, path).then(() => chmod(path, 0o600));
  await (mayChange ? copy() : symlink(original, path).catch(copy));
  return path;
}

/** SQLite leaves a lock beside what it opens, and reads a write-ahead log only if it may write. */
export async function openDatabase(file: OpenFile): Promise<Database> {
  const { source, resources } = file;
  const header = await source.peek(100);
  if (header.toString('latin1', 0, 15) !== 'SQLite format 3')
    throw source.error('this is not a GeoPackage');
  const isLogged = header[JOURNAL_MODE_AT] === WRITE_AHEAD;
  const log = isLogged ? await companion(file, '-wal') : undefined;
  const journal = await companion(file, '-journal');
  const start = await journal?.peek(JOURNAL_HEADER_BYTES);
  const isHot =
    start?.length === JOURNAL_HEADER_BYTES && start.subarray(0, 8).equals(JOURNAL_MAGIC);

  const path = await privatePath(file, isLogged || isHot);
  if (journal && isHot) await rollBack(path, journal);
  if (log) await rename(await spool({ source: log, resources }), `${path}-wal`);
  const database = new sqlite.Database(path, { readOnly: !isLogged, fileMustExist: true });
  resources.defer(() => database.close());
  database.exec('pragma locking_mode = exclusive; pragma trusted_schema = off');
  return database;
}

export function isTable(database: Database, name: string): boolean {
  const query = "select 1 from sqlite_master where type = 'table' and name = ? collate nocase";
  return database.get(query, name) !== null;
}
