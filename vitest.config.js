import { defineConfig } from 'vitest/config';

const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  test: {
    setupFiles: ['test/support/setup.ts'],
    // Tests run the built package as Node loads it, not a transformed copy.
    server: { deps: { external: [/\/(dist|bundles)\//] } },
    isolate: false,
    maxWorkers: '100%',
    testTimeout: 120_000,
    projects: [
      // `npm test` runs only this one, which needs no Python and fits 2 GB of memory.
      project('main', { include: ['test/**/*.test.ts'], exclude: ['test/{judges,large}/**'] }),
      project('judges', { include: ['test/judges/**/*.test.ts'] }),
      project('large', { include: ['test/large/**/*.test.ts'] }),
    ],
  },
});
