import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { inTurn } from '../../dist/core/scheduling/jobs.js';

it('background jobs never take more threads than cores, nor more than half of the pool', async () => {
  const running = { jobs: 0, threads: 0 };
  const job = async (threads) => {
    expect(++running.jobs).toBeLessThanOrEqual(2);
    expect((running.threads += threads)).toBeLessThanOrEqual(availableParallelism());
    await setTimeout(1);
    running.jobs--;
    running.threads -= threads;
  };
  const failure = inTurn(1, () => Promise.reject(new Error('one fails')));
  await expect(failure).rejects.toThrow('one fails');
  await Promise.all([1, 1, 1, 200, 1, 2, 2, 1, 1].map((threads) => inTurn(threads, job)));
});
