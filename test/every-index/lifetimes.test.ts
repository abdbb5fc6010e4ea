import { setImmediate } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { backends } from '../support/backends.js';
import { classes, create } from './catalog.js';

describe.each(classes)('$name', (entry) => {
  it.each([backends[0], 'js'])(
    'a build on %s rejects as soon as it is aborted, and stops',
    async (backend) => {
      // A clock that leaps ends each slice after one step.
      let now = 0;
      const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 1000));
      try {
        const controller = new AbortController();
        const options = { ...entry.options, backend, signal: controller.signal };
        const outcome = entry.Index.buildAsync(entry.data(5000, 1), options).catch(
          (error) => error,
        );
        await Promise.resolve();
        controller.abort('enough');
        expect(await Promise.race([outcome, setImmediate('still running')])).toBe('enough');
        clock.mockClear();
        for (let turn = 0; turn < 3; turn++) await setImmediate();
        expect(clock).not.toHaveBeenCalled();
      } finally {
        clock.mockRestore();
      }
    },
  );

  it('stays whole when the shared buffer that it was opened on grows', () => {
    const index = create(entry, 100);
    const bytes = index.toBytes();
    for (const viewOf of [(buffer) => buffer, (buffer) => new Uint8Array(buffer)]) {
      const buffer = new SharedArrayBuffer(bytes.length, { maxByteLength: 2 * bytes.length });
      new Uint8Array(buffer).set(bytes);
      const opened = entry.Index.fromBytes(viewOf(buffer));
      buffer.grow(2 * bytes.length);
      expect(entry.ask(entry.Index.fromBytes(opened.toBytes()))).toEqual(entry.ask(index));
    }
  });
});
