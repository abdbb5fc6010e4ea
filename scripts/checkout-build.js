// Builds the addon in a checkout.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildWithCMake } from './cmake.js';
import { buildWithGyp } from './gyp.js';
import { hasCommand, readCpuFlags, root } from './toolchain.js';

const FOLDER = 'build-dev';

/** The scalar kernels take two fifths of a build, and a processor with vectors never chooses them. */
function canLeaveScalarForLater() {
  if (existsSync(join(root, FOLDER, 'CMakeFiles/scalar.dir'))) return false;
  return process.arch === 'arm64' || (process.arch === 'x64' && readCpuFlags().includes('avx2'));
}

/** Gives the path of the addon. A `quick` build may hold only the kernels that this processor uses. */
export function buildInCheckout({ quick = false } = {}) {
  // On Windows, cmake-js finds the CMake that comes with Visual Studio.
  if (process.platform !== 'win32' && !hasCommand('cmake')) return buildWithGyp(root);
  return buildWithCMake(FOLDER, { ORTHANT_SCALAR: !(quick && canLeaveScalarForLater()) });
}
