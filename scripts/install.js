// Builds the addon unless a prebuilt one loads. Never fails: the library also runs without it.
import { build } from './toolchain.js';

async function addonLoads() {
  try {
    const { loadAddon } = await import('../dist/backend/addon.js');
    return loadAddon().reason === undefined;
  } catch {
    return false;
  }
}

if (!(await addonLoads())) {
  try {
    build();
  } catch (error) {
    console.warn(
      `orthant: the addon was not built (${error.message}); the js backend will run instead.`,
    );
  }
}
