import {
  type AsyncOptions,
  type BatchPlan,
  runPlan,
  runPlanAsync,
} from '../../../core/scheduling/batch.js';
import { checkSignal, checkThreads } from '../../../core/scheduling/jobs.js';
import type { PairOptions } from './types.js';

/** One sweep over some items, which can be run in slices. */
export type Pass = Omit<BatchPlan<void>, 'finish'>;

/** A job of several passes. It goes on from a `yield` once that pass is complete. */
export type Passes<Result = void> = Generator<Pass, Result, void>;

/** A pass in TypeScript, which calls `visit` for each number below `count`, in order. */
export function loop(count: number, visit: (item: number) => void, grain = 4096): Pass {
  return {
    count,
    grain,
    run({ begin, end }) {
      for (let item = begin; item < end; item++) visit(item);
    },
  };
}

const planOf = (pass: Pass): BatchPlan<void> => ({ ...pass, uneven: true, finish() {} });

export function runPasses<Result>(passes: Passes<Result>, options: PairOptions = {}): Result {
  const settings = { threads: checkThreads(options.threads) };
  for (let step = passes.next(); ; step = passes.next()) {
    if (step.done) return step.value;
    runPlan(planOf(step.value), settings);
  }
}

export async function runPassesAsync<Result>(
  passes: Passes<Result>,
  options: PairOptions & AsyncOptions = {},
): Promise<Result> {
  const settings = { threads: checkThreads(options.threads), signal: checkSignal(options.signal) };
  settings.signal?.throwIfAborted();
  for (let step = passes.next(); ; step = passes.next()) {
    if (step.done) return step.value;
    await runPlanAsync(planOf(step.value), settings);
  }
}
