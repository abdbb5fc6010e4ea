import { coreCount, poolSize } from '../backend/cores.js';
import { nextTurn } from '../backend/host.js';
import { checkWhole } from '../base/checks.js';
import { wrongType } from '../base/errors.js';
import { MAX_THREADS } from '../base/limits.js';

/** Whether a job runs in the background: false, true, or a signal that may end it there. */
export type Async = boolean | AbortSignal;

/** What a kernel job returns: a promise only if its last argument, `async`, was not false. */
export type MaybePromise<T> = T | Promise<T>;

/** By its `then`, since under Jest or zone.js the global `Promise` is not that of the addon. */
function isPending<T>(later: MaybePromise<T>): later is Promise<T> {
  return typeof (later as Partial<Promise<T>> | undefined)?.then === 'function';
}

export function after<T, U>(
  later: MaybePromise<T>,
  next: (value: T) => MaybePromise<U>,
): MaybePromise<U> {
  return isPending(later) ? later.then(next) : next(later);
}

/** Settles as the job does, or rejects as soon as the signal fires. */
export async function unlessAborted<T>(job: Promise<T>, signal?: AbortSignal): Promise<T> {
  if (signal === undefined) return job;
  let stop = (): void => {};
  const aborted = new Promise<void>((resolve) => (stop = resolve));
  if (signal.aborted) stop();
  signal.addEventListener?.('abort', stop);
  try {
    await Promise.race([job, aborted]);
  } finally {
    signal.removeEventListener?.('abort', stop);
  }
  signal.throwIfAborted();
  return job;
}

/** The threads for `items` of work, where it takes `grain` items to repay starting one. */
export function threadsFor(requested: number | undefined, items: number, grain: number): number {
  return requested ?? Math.max(1, Math.min(coreCount, Math.floor(items / grain)));
}

export function checkThreads(threads: unknown): number | undefined {
  return threads === undefined ? undefined : checkWhole(threads, 'threads', 1, MAX_THREADS);
}

export function checkSignal(signal: AbortSignal | undefined): AbortSignal | undefined {
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function') {
    throw wrongType('signal', 'an AbortSignal', signal);
  }
  return signal;
}

const waiting: { threads: number; start: () => void }[] = [];
let runningJobs = 0;
let runningThreads = 0;

function startWhatFits(): void {
  // Half of Node's thread pool stays free for files and DNS.
  while (waiting.length > 0 && runningJobs < Math.max(1, poolSize >> 1)) {
    const { threads, start } = waiting[0];
    if (runningThreads + threads > coreCount) return;
    waiting.shift();
    runningJobs++;
    runningThreads += threads;
    start();
  }
}

/** Runs background jobs in order of arrival, never on more threads than there are cores. */
export async function inTurn<T>(
  wanted: number,
  job: (threads: number) => MaybePromise<T>,
): Promise<T> {
  const threads = Math.min(wanted, coreCount);
  await new Promise<void>((start) => {
    waiting.push({ threads, start });
    startWhatFits();
  });
  try {
    return await job(threads);
  } finally {
    runningJobs--;
    runningThreads -= threads;
    startWhatFits();
  }
}

/** How long TypeScript kernels may hold the event loop during an async call. */
export const TURN_MILLISECONDS = 8;

/** Runs a TypeScript job, which pauses at its `yield`s for the event loop if it is `async`. */
export function runSteps<T>(steps: Generator<unknown, T>, async: Async): MaybePromise<T> {
  if (async) return runInTurns(steps, async === true ? undefined : async);
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

async function runInTurns<T>(steps: Generator<unknown, T>, signal?: AbortSignal): Promise<T> {
  for (;;) {
    await nextTurn();
    signal?.throwIfAborted();
    // The last step runs over, and the collector may add a pause of its own.
    const until = performance.now() + TURN_MILLISECONDS / 2;
    do {
      const step = steps.next();
      if (step.done) return step.value;
    } while (performance.now() < until);
  }
}
