import { environmentVariable } from './host.js';

const ceiling = Math.floor(Number(environmentVariable('ORTHANT_BATCH_SIZE')));

/**
 * How many items go into one batch, page or chunk. Answers never depend on it. Tests lower it with
 * `ORTHANT_BATCH_SIZE`, so that small inputs cross every boundary. `least` is the smallest that works.
 */
export function batchSize(usual: number, least = 1): number {
  return ceiling > 0 ? Math.min(usual, Math.max(ceiling, least)) : usual;
}
