// Builds the addon unless a prebuilt one loads. Never fails: the library also runs without it.
import { existsSync } from 'node:fs';
import { build } from './toolchain.js';

async function addonLoads() {
  try {
    const { loadAddon } = await import('../dist/core/backend/addon.js');
    return loadAddon().reason === undefined;
  } catch {
    return false;
  }
}

// npm installs a git dependency twice, and the first time only to compile its TypeScript.
const onlyPreparing = process.env._PACOTE_NO_PREPARE_ !== undefined && existsSync('CMakeLists.txt');

if (!onlyPreparing && !(await addonLoads())) {
  try {
    build();
  } catch (error) {
    console.warn(
      `orthant: the addon was not built (${error.message}); the js backend will run instead.`,
    );
  }
}
