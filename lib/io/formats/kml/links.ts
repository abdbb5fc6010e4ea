// GDAL writes each layer of a KMZ archive as a file of its own, to which the first file links.
import { posix } from 'node:path';
import type { Source } from '../../bytes/source.js';
import type { OpenFile } from '../../open-file.js';

/**
 * The file itself, and then once each file of its archive that a link names; `undefined` for a link
 * to anything else. The caller adds to `links` those of the file that it was last given.
 */
export async function* linkedFiles(
  { source, fileName, sibling }: OpenFile,
  links: string[],
): AsyncGenerator<Source | undefined, void> {
  const inArchive = source.path === undefined && !/\.gz$/i.test(fileName);
  const paths = new Set([fileName]);
  for (const path of paths) {
    yield path === fileName ? source : await sibling?.(path);
    for (const link of links.splice(0)) {
      const target = posix.join(posix.dirname(path), link.replaceAll('\\', '/'));
      if (inArchive && /\.kml$/i.test(link) && !/^\.\.|:/.test(target)) paths.add(target);
      else yield undefined;
    }
  }
}
