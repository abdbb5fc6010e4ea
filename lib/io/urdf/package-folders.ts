import { readdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

/** Folders with more entries than this are no workspace, and are not looked through. */
const MOST_NEIGHBORS = 512;

function ancestorsOf(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];
}

/** The name that a folder's `package.xml` gives it. */
async function packageNameOf(folder: string): Promise<string | undefined> {
  const manifest = await readFile(join(folder, 'package.xml'), 'utf8').catch(() => '');
  return /<name>\s*([^<\s]*)\s*<\/name>/.exec(manifest.replace(/<!--.*?-->/gs, ''))?.[1];
}

/**
 * The folders that a package may be in, likeliest first: one above `start` whose `package.xml` has its
 * name, one of that name in or above `start`, and then any other there whose `package.xml` has it.
 */
export async function* packageFolders(name: string, start: string): AsyncGenerator<string, void> {
  const ancestors = ancestorsOf(start);
  for (const folder of ancestors) if ((await packageNameOf(folder)) === name) yield folder;
  for (const folder of ancestors) yield join(folder, name);
  for (const folder of ancestors) {
    const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
    if (entries.length > MOST_NEIGHBORS) continue;
    for (const entry of entries) {
      const neighbor = join(folder, entry.name);
      if (!entry.isFile() && (await packageNameOf(neighbor)) === name) yield neighbor;
    }
  }
}
