// `npm run release`: a tarball with an addon for each Linux target, and for any other platform
// whose files were put in prebuilds/ beforehand, such as those that the GitHub workflow makes.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './toolchain.js';
import { buildWithZig, TARGETS } from './zig.js';

if (process.platform !== 'linux') await import('./prebuild.js');
for (const [file, target] of Object.entries(TARGETS))
  cpSync(buildWithZig(target), join(root, 'prebuilds', file));
run('npm', ['run', 'build:ts']);
// The `prepack` script would replace this machine's portable addon with one for its own glibc.
run('npm', ['pack', '--ignore-scripts', ...process.argv.slice(2)]);
