// These indexes copy plain bytes when they open them, so only shared ones can change under them.
import { expect, it } from 'vitest';
import catalog from '../../catalog/mutable-kdtree.js';
import { backends } from '../../support/backends.js';
import { expectDeliberate } from '../../support/expectations.js';
import { seededRandom } from '../../support/random.js';

it.each(catalog)('$name survives shared bytes that are overwritten', (entry) => {
  const original = new entry.Index(entry.data(600, 1), entry.options).toBytes();
  const { method, args } = entry.batch(70, 2);
  const random = seededRandom(1);
  const below = (count) => Math.floor(random() * count);
  const codes = new Set();
  for (let round = 0; round < 45; round++) {
    const bytes = new Uint8Array(new SharedArrayBuffer(original.length));
    bytes.set(original);
    const index = entry.Index.fromBytes(bytes, { backend: backends[round % backends.length] });
    // The counts of the header and the children of the nodes, and then anywhere.
    const words = new Uint32Array(bytes.buffer);
    for (const end of [90, 90, words.length])
      words[14 + below(end - 14)] = [0, 2, below(40), 0x7ff80000, 0xffffffff][below(5)];
    for (const use of [entry.ask, entry.explore, () => index[method](...args)]) {
      try {
        use(index);
      } catch (error) {
        expectDeliberate(error);
        codes.add(error.code);
      }
    }
  }
  expect(codes).toContain('ERR_FORMAT');
});
