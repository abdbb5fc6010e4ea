import { closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { batchSize } from '../../core/backend/batch-size.js';
import { MAX_HELD_BYTES } from '../limits.js';
import type { Resources } from '../open-file.js';
import { temporaryPath } from './stored.js';

/** Keeps items that survive `postMessage` until they are read back: the first in memory, and the rest in a temporary file. */
export class Spool<T> {
  private readonly held: Buffer[] = [];
  private heldBytes = 0;
  private readonly lengths: number[] = [];
  private file?: number;

  constructor(private readonly resources: Resources) {}

  async add(item: T): Promise<void> {
    const bytes = serialize(item);
    if ((this.heldBytes += bytes.length) <= batchSize(MAX_HELD_BYTES, 1000))
      return void this.held.push(bytes);
    if (this.file === undefined) {
      const file = (this.file = openSync(await temporaryPath(this.resources), 'w+'));
      this.resources.defer(() => closeSync(file));
    }
    writeFileSync(this.file, bytes);
    this.lengths.push(bytes.length);
  }

  /** Can be called once. */
  *items(): Generator<T, void> {
    while (this.held.length > 0) yield deserialize(this.held.shift()!) as T;
    let at = 0;
    for (const length of this.lengths) {
      const bytes = Buffer.allocUnsafeSlow(length);
      at += readSync(this.file!, bytes, 0, length, at);
      yield deserialize(bytes) as T;
    }
  }
}
