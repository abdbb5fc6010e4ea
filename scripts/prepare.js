// Gives a clone, a git install or `npm pack` the addon for this machine. It never fails, since the
// library also runs without one. A tarball runs no script at all.
import { cpSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { prebuildName } from '../dist/core/backend/addon.js';
import { buildInCheckout } from './checkout-build.js';
import { root } from './toolchain.js';

try {
  if (['pack', 'publish'].includes(process.env.npm_command)) {
    await import('./prebuild.js');
  } else {
    // A project that installs this folder, or its git URL, gets every instruction set.
    const quick = resolve(process.env.INIT_CWD ?? root) === resolve(root);
    const prebuilt = join(root, 'prebuilds', prebuildName(process), 'orthant.node');
    cpSync(buildInCheckout({ quick }), prebuilt);
  }
} catch (error) {
  console.warn(
    `orthant: the addon was not built (${error.message}); the js backend will run instead.`,
  );
}
