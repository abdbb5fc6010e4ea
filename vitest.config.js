import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Tests run the built package as Node loads it, not a transformed copy.
    server: { deps: { external: [/\/(dist|bundles)\//] } },
    isolate: false,
    maxWorkers: '100%',
    testTimeout: 120_000,
  },
});
