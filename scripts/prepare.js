// Gives a clone, a git install or `npm pack` the addon for this machine. It never fails, since the
// library also runs without one. A tarball runs no script at all.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { prebuildName } from '../dist/core/backend/addon.js';
import { buildInCheckout } from './checkout-build.js';
import { root } from './toolchain.js';

try {
  cpSync(await buildInCheckout(), join(root, 'prebuilds', prebuildName(process), 'orthant.node'));
} catch (error) {
  console.warn(
    `orthant: the addon was not built (${error.message}); the js backend will run instead.`,
  );
}
