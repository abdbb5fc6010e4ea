// The entry of a worker. It answers the splits that it is sent, one after another.
import { parentPort } from 'node:worker_threads';
import type { Split } from '../io/format.js';
import type { Settings } from '../io/options.js';
import { openDecoder } from '../io/table-reader.js';
import { failureOf, type FromWorker, PIECES_AHEAD, type ToWorker } from './lanes.js';
import { Operators, type Piece } from './operators.js';
import { openShared } from './share.js';
import { optionKey, type Setup } from './threads.js';

const port = parentPort!;
const post = (message: FromWorker<Piece>, transfer?: ArrayBuffer[]): void =>
  port.postMessage(message, transfer);

let answer: (split: Split) => AsyncIterable<Piece>;
let queue = Promise.resolve();
let ahead = 0;
let onTaken = (): void => {};

async function prepare({
  job,
  data,
  indexes,
  recipe,
  settings,
  optionNames,
  format,
}: Setup): Promise<void> {
  const optionName: Settings['optionName'] = (option, value) =>
    typeof value === 'string'
      ? `${optionNames[optionKey(option)]} ${value}`
      : optionNames[optionKey(option, value)];
  const decoder = await openDecoder(recipe, { ...settings, optionName });
  const operators = await Operators.open(job, openShared(data), indexes);
  answer = (split) => operators.piecesOfSplit(split, decoder, format);
}

/** Encoded text has a buffer of its own, which can be moved. */
function transferOf(piece: Piece): ArrayBuffer[] {
  if (piece.kind !== 'encoded' || !(piece.encoded instanceof Uint8Array)) return [];
  const { buffer, length } = piece.encoded;
  return buffer instanceof ArrayBuffer && buffer.byteLength === length ? [buffer] : [];
}

async function work(split: Split): Promise<void> {
  for await (const piece of answer(split)) {
    post({ piece }, transferOf(piece));
    ahead++;
    while (ahead >= PIECES_AHEAD) await new Promise<void>((resolve) => (onTaken = resolve));
  }
  post({ done: true });
}

port.on('message', (message: ToWorker<Setup>) => {
  if ('taken' in message) {
    ahead--;
    return onTaken();
  }
  queue = queue.then(() => ('setup' in message ? prepare(message.setup) : work(message.split)));
  // The chain stays rejected, so no split is answered after one that failed.
  queue.catch((error: unknown) => post({ failure: failureOf(error) }));
});
