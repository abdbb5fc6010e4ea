import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cppPeer } from './peers.js';

/** The driver of tg, whose one C file comes in a crate; `undefined` if it cannot be built. */
export function tgPeer() {
  const manifest = fileURLToPath(new URL('../peers/cpp/tg-source/Cargo.toml', import.meta.url));
  let packages;
  try {
    const args = ['metadata', '--format-version', '1', '--manifest-path', manifest];
    ({ packages } = JSON.parse(execFileSync('cargo', args, { stdio: 'pipe', maxBuffer: 2 ** 26 })));
  } catch {
    console.log('  skipping tg, which needs cargo');
    return undefined;
  }
  const crate = packages.find(({ name }) => name === 'tg-geom-sys');
  const folder = join(dirname(crate.manifest_path), 'tg');
  return cppPeer('tg', 'libboost-dev', [`-I${folder}`, '-x', 'c', join(folder, 'tg.c')]);
}
