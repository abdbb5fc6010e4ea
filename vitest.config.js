import { availableParallelism, totalmem } from 'node:os';
import { defineConfig } from 'vitest/config';

/** About what a worker takes, with the programs that its tests start. */
const WORKER_BYTES = 1.5e9;
const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);

const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  test: {
    setupFiles: ['test/support/setup.ts'],
    // Tests run the built package as Node loads it, not a transformed copy.
    server: { deps: { external: [/\/(dist|bundles)\//] } },
    isolate: false,
    maxWorkers: Math.max(1, Math.min(availableParallelism(), Math.round(memory / WORKER_BYTES))),
    testTimeout: 120_000,
    projects: [
      // `npm test` runs only this one, which needs no Python and fits 2 GB of memory.
      project('main', { include: ['test/**/*.test.ts'], exclude: ['test/{judges,large}/**'] }),
      project('judges', { include: ['test/judges/**/*.test.ts'] }),
      project('large', { include: ['test/large/**/*.test.ts'] }),
    ],
  },
});
