// Damages files at random and reads them: `node test/io/fuzz.js SECONDS SEED FILE...`. It reports
// each outcome that is neither a result nor a FormatError, or that takes too much time or memory,
// and saves that input. The members of a ZIP archive are damaged one at a time.
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { seededRandom } from '../support/random.js';
import { unzip, zip } from './vector/files.js';

const [MOST_CPU_MS, MOST_MEGABYTES, GIVE_UP_MS] = [1500, 200, 60_000];
const COUNTS = [0, 1, 0x7f, 0xff, 0x7fff, 0xffff, 3e6, 3e7, 2e8, 0x7fffffff, 0xffffffff];
const NUMBERS = [...COUNTS, -1, 0.5, '1e308', '1e999', 'nan', '9'.repeat(40), '', 'null', '[]'];
const VARINTS = ['\xff\xff\xff\x7f', '\xfe\xff\xff\xff\x0f', '\x80\x80\x80\x20'];
const TOKENS = [...'"\n,;()[]{}<>&\0\\', ...VARINTS];

/** Parquet is found from its end, so a footer that has grown must say so to be read at all. */
function withFooterLength(bytes, whole) {
  if (whole.toString('latin1', 0, 4) !== 'PAR1' || bytes.length < 8) return bytes;
  const length = whole.readUInt32LE(whole.length - 8);
  const start = whole.length - 8 - length;
  if (bytes.length - 8 > start && bytes.subarray(0, start).equals(whole.subarray(0, start)))
    bytes.writeUInt32LE(bytes.length - 8 - start, bytes.length - 8);
  return bytes;
}

function mutated(bytes, random) {
  const below = (limit) => Math.floor(random() * limit);
  const pick = (list) => list[below(list.length)];
  // Headers and footers, where a lie does the most harm, get most of the edits.
  const near = below(Math.min(bytes.length, pick([64, 400, 2000])));
  const at = pick([near, bytes.length - 1 - near, below(bytes.length), below(bytes.length)]);
  const spliced = (start, end, piece) =>
    Buffer.concat([bytes.subarray(0, start), Buffer.from(piece, 'latin1'), bytes.subarray(end)]);
  const count = Buffer.alloc(4);
  count[pick(['writeUInt32LE', 'writeUInt32LE', 'writeUInt32BE'])](pick(COUNTS));
  const number = /-?\d[\d.]*/.exec(bytes.toString('latin1', at, at + 200)) ?? { 0: '', index: 0 };
  const token = pick(TOKENS);
  return pick([
    () => spliced(at, at + 1, [below(256)]),
    () => spliced(at, at + 1, [bytes[at] ^ (1 << below(8))]),
    () => spliced(at - (at % 2), at - (at % 2) + 4, count),
    () => spliced(at, at + token.length, token),
    () => spliced(at, at + below(4), token),
    () => spliced(at + number.index, at + number.index + number[0].length, String(pick(NUMBERS))),
    () => spliced(at, at + 1, pick(VARINTS)),
    // A long run of one piece finds what is quadratic, or recursive.
    () => spliced(at, at, Buffer.alloc(pick([1e3, 1e5]), bytes.subarray(at, at + 1 + below(40)))),
  ])();
}

async function serve() {
  const { readFeatures, readMesh, readPoints } = await import('../../dist/io/index.js');
  parentPort.on('message', async (path) => {
    const isMesh = /\.(stl|obj|gl[bt]f?)$/.test(path);
    const options = { onWarning() {} };
    const read = async () => {
      if (isMesh) return readMesh(path, options);
      if (!/\.(la[sz]|ply|pcd|xyz)$/.test(path)) return readFeatures(path, options);
      const file = await readPoints(path, options);
      return file.points.length > 0 && file.fields(0);
    };
    const error = await read().then(
      () => undefined,
      (error) => (error?.name === 'FormatError' ? undefined : String(error?.stack ?? error)),
    );
    parentPort.postMessage(error);
  });
}

class Reader {
  worker = new Worker(new URL(import.meta.url));

  /** What is wrong with the reading of a file, if anything. */
  async problemWith(path) {
    const [cpu, memory] = [process.cpuUsage(), process.memoryUsage.rss()];
    let [peak, timer] = [memory, undefined];
    const watch = setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 10);
    let problem = await new Promise((resolve) => {
      timer = setTimeout(resolve, GIVE_UP_MS, 'it does not end');
      this.worker.removeAllListeners('message').removeAllListeners('error');
      this.worker.on('message', resolve).on('error', ({ stack }) => resolve(`crash: ${stack}`));
      this.worker.postMessage(path);
    });
    clearTimeout(timer);
    clearInterval(watch);
    const { user, system } = process.cpuUsage(cpu);
    const megabytes = (Math.max(peak, process.memoryUsage.rss()) - memory) / 1e6;
    if (user + system > 1000 * MOST_CPU_MS) problem ??= `it takes ${(user + system) / 1e6} s`;
    if (megabytes > MOST_MEGABYTES) problem ??= `it takes ${Math.round(megabytes)} MB`;
    if (/^(crash|it does not end)/.test(problem)) {
      await this.worker.terminate();
      this.worker = new Worker(new URL(import.meta.url));
    }
    return problem;
  }
}

async function main(seconds, seed, ...paths) {
  const folder = mkdtempSync(join(tmpdir(), 'orthant-fuzz-'));
  const random = seededRandom(Number(seed));
  const reader = new Reader();
  const reported = new Set();
  // The first reading loads modules, which is no fault of the file.
  for (const path of paths) await reader.problemWith(path);
  let round = 0;
  for (const end = Date.now() + 1000 * seconds; Date.now() < end; round++) {
    const path = paths[round % paths.length];
    const whole = readFileSync(path);
    const members =
      whole.toString('latin1', 0, 2) === 'PK' && random() < 0.9 && (await unzip(whole));
    const names = Object.keys(members).filter((name) => members[name].length > 0);
    const name = names[Math.floor(random() * names.length)];
    let bytes = members ? members[name] : whole;
    do bytes = mutated(bytes, random);
    while (random() < 0.4 && bytes.length > 0);
    bytes = members ? zip({ ...members, [name]: bytes }) : withFooterLength(bytes, whole);
    const input = join(folder, basename(path));
    writeFileSync(input, bytes);
    const problem = await reader.problemWith(input);
    const kind = `${basename(path)} ${problem?.slice(0, 60).replace(/[\d.]+/g, '')}`;
    if (problem === undefined || reported.size === reported.add(kind).size) continue;
    writeFileSync(join(folder, `${round}-${basename(path)}`), bytes);
    console.log(
      `${join(folder, `${round}-${basename(path)}`)}: ${problem.split('\n', 4).join('\n')}`,
    );
    process.exitCode = 1;
  }
  console.log(`${round} inputs, ${reported.size} kinds of problem`);
  await reader.worker.terminate();
}

await (isMainThread ? main(...process.argv.slice(2)) : serve());
