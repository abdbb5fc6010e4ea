import type { Readable, Writable } from 'node:stream';
import type { SingleBar } from 'cli-progress';

/** The streams of a process, or stand-ins for them. */
export interface Streams {
  stdin: Readable;
  stdout: Writable & { isTTY?: boolean };
  stderr: Writable & { isTTY?: boolean };
}

/** Text from a file must not move the cursor, restyle the terminal or reorder a line. */
export function printable(text: string): string {
  return text
    .replace(/[\t\n\r\u2028\u2029]+/g, ' ')
    .replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '');
}

/** Work that ends sooner shows no bar. */
const PATIENCE_MILLISECONDS = 400;

/** What a command tells its user on standard error. */
export class Console {
  private makeBar?: (format: string) => SingleBar;
  private bar?: SingleBar;
  private label?: string;
  private readonly topics = new Set<string>();
  private readonly started = performance.now();

  constructor(readonly streams: Streams) {}

  async enableProgress(): Promise<void> {
    const { stderr } = this.streams;
    if (!stderr.isTTY) return;
    const { SingleBar } = await import('cli-progress');
    const style = { stream: stderr, barsize: 30, clearOnComplete: true, linewrap: true };
    this.makeBar = (format) => new SingleBar({ ...style, format });
  }

  /** Without a total, `done` counts bytes. */
  progress(label: string, done: number, total: number | undefined): void {
    if (total) this.show('[{bar}] {percentage}% {label}', label, done, total);
    else this.show('{megabytes} MB {label}', label, done);
  }

  /** Counts the seconds of work that cannot tell how far it has come. */
  async during<T>(label: string, work: Promise<T>): Promise<T> {
    const timer = setInterval(() => this.show('{duration} s {label}', label, 0), 100);
    try {
      return await work;
    } finally {
      clearInterval(timer);
    }
  }

  private show(format: string, label: string, done: number, total?: number): void {
    if (!this.makeBar || performance.now() - this.started < PATIENCE_MILLISECONDS) return;
    const payload = { label: printable(label), megabytes: (done / 1e6).toFixed(0) };
    if (label !== this.label) {
      this.clearProgress();
      this.label = label;
      this.bar = this.makeBar(format);
      this.bar.start(total ?? 1, total ? done : 0, payload);
    }
    this.bar?.update(total ? done : 0, payload);
  }

  clearProgress(): void {
    this.bar?.stop();
    this.bar = this.label = undefined;
  }

  /** Of several warnings on one topic, only the first is given. */
  readonly warn = (message: string, topic = message): void => {
    if (!this.topics.has(topic)) this.note(message);
    this.topics.add(topic);
  };

  note(message: string | undefined): void {
    if (message === undefined) return;
    this.clearProgress();
    this.streams.stderr.write(`${printable(message)}\n`);
  }
}
