// The index files in ./saved were made by released versions, and must open for ever. They are kept
// as gzip in base64. `node test/cli/saved.js v2` makes those that a version lacks.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import * as make from '../io/fixtures.js';

/** For each kind of index and of row: its source, and a command to run on either. */
export const SOURCES = {
  'geo-cells': ['code,lat,lon\n007,1,2\nnone,,\n"é,",3,4\n', 'nearest --lon 4 --lat 3 -k 2'],
  'points-records': [make.las(4, 7), 'nearest --at 0,0,0 -k 2'],
  'polygons-json': [
    make.collection([0, 1].map((at) => make.feature(make.square(at, at, 2), { at }))),
    'contains --lon 1.5 --lat 1.5',
  ],
  'features-json': [
    make.collection([
      make.feature(make.square(0, 0, 2), { kind: 'field' }),
      make.feature(
        {
          type: 'LineString',
          coordinates: [
            [3, 0],
            [3, 4],
          ],
        },
        { kind: 'road' },
      ),
    ]),
    'nearest --lon 2.8 --lat 1 -k 2',
  ],
  'mesh-records': [make.OBJ, 'raycast --rays RAYS'],
};

export const savedFolder = new URL('saved/', import.meta.url);

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const folder = new URL(`${process.argv[2]}/`, savedFolder);
  mkdirSync(folder, { recursive: true });
  for (const [name, [input]] of Object.entries(SOURCES)) {
    const path = fileURLToPath(new URL(name, folder));
    if (existsSync(`${path}.base64`)) continue;
    const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
    execFileSync(process.execPath, [main, 'build', '-', '-o', path], { input });
    const text = gzipSync(readFileSync(path), { level: 9 }).toString('base64');
    writeFileSync(`${path}.base64`, text.replace(/.{1,100}/g, '$&\n'));
    rmSync(path);
  }
}
