import { checkDistance, checkOptions } from '../core/base/checks.js';
import type { AsyncOptions } from '../core/scheduling/batch.js';
import { checkSignal, runSteps } from '../core/scheduling/jobs.js';

/** Checks and copies a call's input at once, and gives the work as steps that may pause. */
export type Job<Result> = (async: boolean) => Generator<void, Result>;

export function run<Result>(options: unknown, known: readonly string[], job: Job<Result>): Result {
  checkOptions(options, known);
  return runSteps(job(false), false) as Result;
}

export async function runAsync<Result>(
  options: AsyncOptions | undefined,
  known: readonly string[],
  job: Job<Result>,
): Promise<Result> {
  checkOptions(options, [...known, 'signal']);
  const signal = checkSignal(options?.signal);
  return runSteps(job(true), signal ?? true);
}

/** The end of a `timeout`, in milliseconds from now. */
export class Deadline {
  private readonly end: number;

  constructor(timeout: unknown = Infinity) {
    this.end =
      timeout === Infinity ? Infinity : performance.now() + checkDistance(timeout, 'timeout');
  }

  get hasPassed(): boolean {
    return this.end < Infinity && performance.now() >= this.end;
  }
}
