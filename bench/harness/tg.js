import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheFolder } from './cache.js';
import { cppPeer } from './peers.js';

const run = (command, ...args) =>
  execFileSync(command, args, { stdio: 'pipe', maxBuffer: 2 ** 26 });

/** A driver of tg, whose one C file comes in a crate; `undefined` if it cannot be built. */
export function tgPeer(driver = 'tg') {
  const manifest = fileURLToPath(new URL('../peers/rust/tg-source/Cargo.toml', import.meta.url));
  const object = join(cacheFolder('cpp'), 'tg.o');
  try {
    const { packages } = JSON.parse(
      run('cargo', 'metadata', '--format-version', '1', '--manifest-path', manifest),
    );
    const folder = join(
      dirname(packages.find(({ name }) => name === 'tg-geom-sys').manifest_path),
      'tg',
    );
    // With -march=native, as the other peers have, GCC can make tg's joins many times slower.
    if (!existsSync(object)) run('cc', '-O3', '-c', join(folder, 'tg.c'), '-o', object);
    return cppPeer(driver, 'libboost-dev', [`-I${folder}`, object]);
  } catch {
    console.log('  skipping tg, which needs cargo and a C compiler');
    return undefined;
  }
}
