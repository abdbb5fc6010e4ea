import { readCpuFlags } from '../../scripts/toolchain.js';

/** By what the system says of the processor, so that an addon without its vector kernels fails. */
function vectorBackends() {
  if (process.arch === 'arm64') return ['neon'];
  if (process.arch !== 'x64') return [];
  // Windows lists no features, and every processor that its current versions support has AVX2.
  return process.platform === 'win32' || readCpuFlags().includes('avx2') ? ['avx2'] : [];
}

/** Every backend that this machine must run, fastest first. A sanitizer has nothing to show on `js`. */
export const backends = [
  ...vectorBackends(),
  'scalar',
  ...(process.env.ORTHANT_SANITIZED ? [] : ['js']),
];
