import { FormatError, GeoIndex, KdTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from './backends.js';
import { expectError } from './expectations.js';

/**
 * What every saved index promises. `data(count)` makes input for `new Index(data, options)`, and
 * `ask(index)` gives the answers to some fixed queries.
 */
export function describeStorage(
  Index,
  { data, options = {}, ask, shareable = true, title = Index.name },
) {
  describe.each(backends)(`${title} storage on %s`, (backend) => {
    const create = (count, more = {}) => new Index(data(count), { ...options, backend, ...more });
    const open = (bytes) => Index.fromBytes(bytes, { backend });
    const refuses = (bytes, message?) =>
      expectError(() => open(bytes), FormatError, 'ERR_FORMAT', message);

    it('gives equal answers after saving, on every backend and at any offset', () => {
      for (const count of [...Array(18).keys(), 700]) {
        const index = create(count);
        index.validate();
        const bytes = index.toBytes();
        const shifted = new Uint8Array(bytes.length + 3).subarray(3);
        shifted.set(bytes);
        const copies = [
          open(shifted),
          index.clone(),
          ...backends.map((other) => Index.fromBytes(bytes, { backend: other })),
        ];
        for (const copy of copies) {
          expect(copy.size).toBe(index.size);
          expect(ask(copy)).toEqual(ask(index));
        }
      }
    });

    it('builds the same in the background and on any number of threads', async () => {
      const expected = ask(create(3000, { threads: 1 }));
      expect(ask(create(3000, { threads: 3 }))).toEqual(expected);
      expect(ask(await Index.buildAsync(data(3000), { ...options, backend }))).toEqual(expected);
      await expect(
        Index.buildAsync(data(9), { ...options, backend, signal: AbortSignal.abort() }),
      ).rejects.toHaveProperty('name', 'AbortError');
    });

    it('refuses cut, flipped and foreign bytes', () => {
      const bytes = create(40).toBytes();
      for (const length of [0, 7, 128, bytes.length - 5, bytes.length - 64])
        refuses(bytes.slice(0, length));
      for (let at = 0; at < bytes.length; at += at < 128 ? 1 : 1 + (bytes.length >> 7)) {
        refuses(bytes.map((byte, place) => (place === at ? byte ^ (1 << (at % 8)) : byte)));
      }
      refuses(new (Index === KdTree ? GeoIndex : KdTree)([[1, 2]]).toBytes(), /these bytes hold a/);
      refuses(
        bytes.map((byte, place) => (place === 4 ? 200 : byte)),
        /version 200.*upgrade/,
      );
    });

    it('is not affected by changes to its saved bytes', () => {
      const index = create(100);
      const expected = ask(index);
      index.toBytes().fill(0);
      expect(ask(index)).toEqual(expected);
    });

    it.runIf(shareable)('shares its memory on request', () => {
      const index = create(100, { shared: true });
      const bytes = index.toBytes();
      expect(bytes.buffer).toBeInstanceOf(SharedArrayBuffer);
      expect(open(bytes).toBytes().buffer).toBe(bytes.buffer);
      expect(ask(open(bytes))).toEqual(ask(create(100)));
    });
  });
}
