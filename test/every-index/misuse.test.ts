import { readFile } from 'node:fs/promises';
import { FormatError, KdTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { makePoints } from '../support/points.js';
import { classes, create } from './catalog.js';

/** The same batch, with each typed array in a buffer that can shrink. */
function resizable(args) {
  return args.map((array) => {
    if (!ArrayBuffer.isView(array)) return array;
    const copy = new array.constructor(
      new ArrayBuffer(array.byteLength, { maxByteLength: array.byteLength }),
    );
    copy.set(array);
    return copy;
  });
}

const SABOTAGE = {
  detached: (array) =>
    array.length > 0 && structuredClone(array.buffer, { transfer: [array.buffer] }),
  shrunk: (array) => array.buffer.resize(Math.min(array.byteLength, 8)),
  overwritten: (array) => array.fill(NaN),
};

function methodsOf(index) {
  const methods = [];
  for (
    let level = Object.getPrototypeOf(index);
    level !== Object.prototype;
    level = Object.getPrototypeOf(level)
  ) {
    const own = Object.entries(Object.getOwnPropertyDescriptors(level));
    methods.push(
      ...own.filter(([name]) => name !== 'constructor').map(([, { value, get }]) => value ?? get),
    );
  }
  return methods;
}

describe.each(
  classes.flatMap((entry) => [backends[0], 'js'].map((backend) => ({ ...entry, backend }))),
)('misusing $name on $backend', (entry) => {
  const { backend } = entry;
  const index = create(entry, 400, { backend });
  const { method, args } = entry.batch(600, 2);
  const expected = index[method](...args);
  const stillWorks = () => expect(index[method](...args)).toEqual(expected);

  it.each(Object.keys(SABOTAGE))('input %s during an async batch changes nothing', async (how) => {
    const own = resizable(args);
    const running = index[`${method}Async`](...own);
    own.filter(ArrayBuffer.isView).forEach(SABOTAGE[how]);
    expect(await running).toEqual(expected);
  });

  it.each(Object.keys(SABOTAGE))(
    'input %s by a getter, after it was checked, leaves the index usable',
    async (how) => {
      const own = resizable(args);
      const options = {
        get threads() {
          own.filter(ArrayBuffer.isView).forEach(SABOTAGE[how]);
          return 2;
        },
      };
      await Promise.allSettled([(async () => index[method](...own, options))()]);
      stillWorks();
    },
  );

  it('an aborted batch rejects with the reason', async () => {
    const controller = new AbortController();
    const running = index[`${method}Async`](...args, { signal: controller.signal });
    controller.abort(new Error('enough'));
    await expect(running).rejects.toThrow('enough');
    stillWorks();
  });

  it('bytes detached after opening end neither a running batch nor the process', async () => {
    const bytes = index.toBytes();
    const [busy, idle] = [0, 1].map(() => entry.Index.fromBytes(bytes, { backend }));
    const running = busy[`${method}Async`](...args);
    SABOTAGE.detached(bytes);
    expect(await running).toEqual(expected);
    // An index that changes has copied the bytes; any other must say what happened.
    const [outcome] = await Promise.allSettled([(async () => idle[method](...args))()]);
    if (outcome.status === 'rejected') expect(outcome.reason).toBeInstanceOf(FormatError);
    else expect(outcome.value).toEqual(expected);
  });

  it('a method called on something else throws', async () => {
    const strangers = [undefined, {}, ...classes.map((other) => create(other, 20, { backend }))];
    for (const stranger of strangers)
      await Promise.allSettled(methodsOf(index).map(async (call) => call.apply(stranger, args)));
    expect(() => index[method].apply({}, args)).toThrow(TypeError);
    stillWorks();
  });
});

describe('too much to ask', () => {
  it('many async batches leave threads for files', async () => {
    const tree = new KdTree(makePoints(20_000, 3, 1));
    const queries = Float64Array.from(makePoints(5000, 3, 2).flat());
    let finished = 0;
    const batches = Array.from({ length: 64 }, () =>
      tree.kNearestBatchAsync(queries, 10).then(() => finished++),
    );
    await readFile(import.meta.filename);
    expect(finished).toBeLessThan(32);
    await Promise.all(batches);
  });
});
