import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { afterAll } from 'vitest';
import { run } from '../../dist/cli/program.js';

function collector(isTTY) {
  const chunks = [];
  const stream = new Writable({
    write(chunk, _, done) {
      chunks.push(chunk);
      done();
    },
  });
  return Object.assign(stream, {
    isTTY,
    columns: 80,
    bytes: () => Buffer.concat(chunks),
    text: () => Buffer.concat(chunks).toString(),
  });
}

/** Runs a command line in this process. A last argument may be `{ stdin, terminal, binary }`. */
export async function orthant(...args) {
  const {
    stdin = '',
    terminal = false,
    binary,
  } = typeof args.at(-1) === 'object' ? args.pop() : {};
  const chunks = typeof stdin === 'string' || Buffer.isBuffer(stdin) ? [Buffer.from(stdin)] : stdin;
  const streams = {
    stdin: Readable.from(chunks),
    stdout: collector(terminal),
    stderr: collector(terminal),
  };
  const status = await run(args.map(String), streams);
  const output = binary ? { bytes: streams.stdout.bytes() } : { stdout: streams.stdout.text() };
  return { status, ...output, stderr: streams.stderr.text() };
}

/** The NDJSON results of a command that must succeed. */
export async function results(...args) {
  const { status, stdout, stderr } = await orthant(args[0], '--format', 'ndjson', ...args.slice(1));
  if (status !== 0) throw new Error(stderr);
  return stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** A folder for one test file. `file(name, content?)` gives a path in it. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'orthant-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const file = (name, content) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  /** A data file, and an index built from it with these flags. */
  async function sources(name, content, ...flags) {
    const paths = [file(name, content), file(`${name}.orthant`)];
    const { status, stderr } = await orthant('build', paths[0], '-o', paths[1], ...flags);
    if (status !== 0) throw new Error(stderr);
    return paths;
  }
  return { folder, file, sources };
}
