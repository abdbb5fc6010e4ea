// `npm run release`: one tarball with the addon of every platform. Arguments go to `npm pack`.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { npm, root } from './toolchain.js';
import { buildWithZig, TARGETS } from './zig.js';

// Packed from a copy with no scripts, where `prepare` cannot put this machine's addon in the way.
const stage = mkdtempSync(join(tmpdir(), 'orthant-release-'));
try {
  npm(['run', 'build:ts']);
  for (const name of Object.keys(TARGETS)) {
    console.error(`Building ${name}`);
    cpSync(buildWithZig(name), join(stage, 'prebuilds', name, 'orthant.node'));
  }
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const files = manifest.files
    .filter((file) => file !== 'prebuilds' && !file.startsWith('!'))
    .map((file) => file.replace(/\/\*.*/, ''));
  for (const file of [...files, 'README.md', 'LICENSE'])
    cpSync(join(root, file), join(stage, file), { recursive: true });
  writeFileSync(
    join(stage, 'package.json'),
    JSON.stringify({ ...manifest, scripts: undefined, devDependencies: undefined }, null, 2),
  );
  npm(['pack', stage, '--loglevel=warn', ...process.argv.slice(2)]);
} finally {
  rmSync(stage, { recursive: true });
}
