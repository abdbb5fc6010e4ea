// `node check.js BACKEND`: every index against a scan, on a machine whose fastest backend must be
// that one. A plain script, so that it runs under an emulator.
import assert from 'node:assert/strict';
import { getBackend } from 'orthant';
import { catalog, comparable, create } from './catalog.js';
import { SAVED_ITEMS, savedIndexes } from './saved.js';

const { name: fastest } = getBackend();
assert.equal(fastest, process.argv[2]);

let passed = 0;
for (const entry of catalog) {
  const { Index, name } = entry;
  for (const count of [0, 9, 600]) {
    const index = create(entry, count, { threads: 2 });
    const expected = entry.expected(entry.data(count, 1));
    assert.deepEqual(entry.ask(index), expected, `${name} of ${count}`);

    const other = Index.fromBytes(index.toBytes(), { backend: 'js' });
    assert.deepEqual(entry.ask(other), expected, `${name} of ${count}, opened on js`);
    const { method, args } = entry.batch(150, 2);
    assert.deepEqual(
      await index[`${method}Async`](...args, { threads: 2 }),
      index[method](...args),
      `${name}.${method}Async`,
    );
    assert.deepEqual(
      comparable(index[method](...args)),
      comparable(other[method](...args)),
      `${name}.${method}`,
    );
    assert.deepEqual(
      entry.ask(Index.fromBytes(create(entry, count, { backend: 'js' }).toBytes())),
      expected,
      `${name} of ${count}, built on js`,
    );
    entry.explore(index);
    passed++;
  }
}
for (const { version, name, bytes } of savedIndexes()) {
  const entry = catalog.find((candidate) => candidate.name === name);
  assert.deepEqual(
    entry.ask(entry.Index.fromBytes(bytes)),
    entry.expected(entry.data(SAVED_ITEMS, 1)),
    `${version}/${name}`,
  );
  passed++;
}
console.log(`${fastest}: ${passed} passed, 0 failed`);
