// Shares the splits of a file among workers and this thread, and gives their pieces in the file's order.
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { FormatError } from '../core/base/errors.js';
import type { Split } from '../io/format.js';
import { UsageError } from './usage-error.js';

/** How many pieces a thread may have made that have not been taken. This is what bounds the memory. */
export const PIECES_AHEAD = 24;
/** A worker has its next split at hand, since this thread may be busy when it finishes one. */
const SPLITS_PER_WORKER = 2;
const MOST_SPLITS_PER_LANE = 4;
/** V8 would let the young generation of each worker grow to 48 MB. */
const YOUNG_MEGABYTES = 8;

export type ToWorker<Setup> = { setup: Setup } | { split: Split } | { taken: true };
export type FromWorker<Piece> = { piece: Piece } | { done: true } | { failure: Failure };

/** An error as plain data, since `postMessage` drops its class and its code. */
export interface Failure {
  message: string;
  kind: 'usage' | 'format' | 'other';
  details: Pick<NodeJS.ErrnoException, 'code' | 'errno' | 'path'>;
}

export function failureOf(error: unknown): Failure {
  const { message = String(error), code, errno, path } = error as Partial<NodeJS.ErrnoException>;
  const kind =
    error instanceof UsageError ? 'usage' : error instanceof FormatError ? 'format' : 'other';
  return { message, kind, details: { code, errno, path } };
}

function errorOf({ message, kind, details }: Failure): Error {
  if (kind === 'other') return Object.assign(new Error(message), details);
  return kind === 'usage' ? new UsageError(message) : new FormatError(message);
}

/** The pieces of one split. Those before an error are given first, as one thread would have. */
interface Task<Piece> {
  pieces: Piece[];
  isDone: boolean;
  error?: Error;
  onTaken(): void;
}

class WorkerLane<Setup, Piece> {
  hasFailed = false;
  /** The tasks that it has yet to finish. */
  readonly tasks: Task<Piece>[] = [];
  private readonly worker = new Worker(new URL('./worker.js', import.meta.url), {
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MEGABYTES },
  });

  constructor(wake: () => void) {
    this.worker.on('message', (message: FromWorker<Piece>) => {
      if ('piece' in message) this.tasks[0].pieces.push(message.piece);
      else if ('done' in message) this.tasks.shift()!.isDone = true;
      else this.fail(errorOf(message.failure));
      wake();
    });
    this.worker.on('error', (error: Error) => {
      this.fail(error);
      wake();
    });
  }

  post(message: ToWorker<Setup>, transfer?: ArrayBuffer[]): void {
    this.worker.postMessage(message, transfer);
  }

  start(split: Split): Task<Piece> {
    const task = { pieces: [], isDone: false, onTaken: () => this.post({ taken: true }) };
    this.tasks.push(task);
    this.post({ split }, split.transfer);
    return task;
  }

  stop(): Promise<number> {
    return this.worker.terminate();
  }

  /** If it has no task, as when it could not start, the other threads do its share. */
  private fail(error: Error): void {
    this.hasFailed = true;
    for (const task of this.tasks.splice(0)) Object.assign(task, { error, isDone: true });
  }
}

/** This thread's own share. It makes one piece at a time, so that it can tend the workers between two. */
class OwnLane<Piece> {
  private current?: { task: Task<Piece>; pieces: AsyncIterator<Piece> };
  private ahead = 0;

  constructor(private readonly answer: (split: Split) => AsyncIterable<Piece>) {}

  get isIdle(): boolean {
    return !this.current;
  }

  get canAdvance(): boolean {
    return !this.isIdle && this.ahead < PIECES_AHEAD;
  }

  start(split: Split): Task<Piece> {
    const task = { pieces: [], isDone: false, onTaken: () => void this.ahead-- };
    this.current = { task, pieces: this.answer(split)[Symbol.asyncIterator]() };
    return task;
  }

  async advance(): Promise<void> {
    const { task, pieces } = this.current!;
    try {
      const next = await pieces.next();
      if (!next.done) {
        this.ahead++;
        return void task.pieces.push(next.value);
      }
    } catch (error) {
      task.error = error as Error;
    }
    task.isDone = true;
    this.current = undefined;
  }
}

export class Lanes<Setup, Piece> {
  private readonly workers: WorkerLane<Setup, Piece>[];
  private wake = (): void => {};

  /** The workers load their code at once, and wait for `run`. */
  constructor(workers: number) {
    this.workers = Array.from({ length: workers }, () => new WorkerLane(() => this.wake()));
  }

  /** `answer` does in this thread what `setup` lets a worker do. */
  async *run(
    setup: Setup,
    splits: AsyncIterator<Split>,
    answer: (split: Split) => AsyncIterable<Piece>,
  ): AsyncGenerator<Piece, void> {
    const { workers } = this;
    for (const worker of workers) worker.post({ setup });
    const own = new OwnLane(answer);
    const tasks: Task<Piece>[] = [];
    // The next split is read in the background, as a pipe may keep it back while results are due.
    const input: { split?: Split; hasEnded?: boolean } = {};
    const read = (): void =>
      void splits
        .next()
        .then(
          (next) => (next.done ? (input.hasEnded = true) : (input.split = next.value)),
          (error: Error) => {
            tasks.push({ pieces: [], isDone: true, error, onTaken() {} });
            input.hasEnded = true;
          },
        )
        .then(() => this.wake());
    read();
    while (tasks.length > 0 || !input.hasEnded) {
      const hasRoom = tasks.length < MOST_SPLITS_PER_LANE * (workers.length + 1);
      const lane = this.freeWorker() ?? (own.isIdle ? own : undefined);
      const head = tasks.at(0);
      if (input.split && hasRoom && lane) {
        tasks.push(lane.start(input.split));
        input.split = undefined;
        read();
      } else if (head?.pieces.length) {
        head.onTaken();
        yield head.pieces.shift()!;
      } else if (head?.isDone) {
        if (head.error) throw head.error;
        tasks.shift();
      } else if (own.canAdvance) {
        await own.advance();
        await setImmediate();
      } else await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.stop()));
  }

  private freeWorker(): WorkerLane<Setup, Piece> | undefined {
    const free = this.workers.filter(
      ({ hasFailed, tasks }) => !hasFailed && tasks.length < SPLITS_PER_WORKER,
    );
    return free.find(({ tasks }) => tasks.length === 0) ?? free.at(0);
  }
}
