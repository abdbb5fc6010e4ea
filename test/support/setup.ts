import fc from 'fast-check';

// ORTHANT_TEST_SEED explores other cases; a failure prints the seed that found it.
fc.configureGlobal({ seed: Number(process.env.ORTHANT_TEST_SEED ?? 20261220), numRuns: 40 });
