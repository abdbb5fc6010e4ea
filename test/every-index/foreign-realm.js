// `node foreign-realm.js`: every index where the globals are not the engine's, as under Jest or
// zone.js, and on arrays that another realm made.
import assert from 'node:assert/strict';
import { runInNewContext } from 'node:vm';

const types = runInNewContext(
  '({ Array, Map, Float32Array, Float64Array, Int32Array, Uint32Array, Uint8Array })',
);
globalThis.Promise = class extends Promise {};

const { KdTree, MutableKdTree } = await import('orthant');
const { readPoints } = await import('orthant/io');
const { catalog, create } = await import('./catalog.js');

function abroad(value) {
  if (ArrayBuffer.isView(value)) return types[value.constructor.name].from(value);
  if (Array.isArray(value)) return types.Array.from(value, abroad);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, abroad(field)]));
}

let passed = 0;
for (const backend of [undefined, 'js']) {
  for (const entry of catalog) {
    const { Index, name } = entry;
    const data = entry.data(300, 1);
    const expected = entry.expected(data);
    const built = await Index.buildAsync(abroad(data), abroad({ ...entry.options, backend }));
    assert.deepEqual(entry.ask(built), expected, `${name}.buildAsync`);
    assert.deepEqual(
      entry.ask(Index.fromBytes(abroad(built.toBytes()), { backend })),
      expected,
      name,
    );

    const { method, args } = entry.batch(150, 2);
    const answer = create(entry, 300, { backend })[method](...args);
    assert.deepEqual(built[method](...abroad(args)), answer, `${name}.${method}`);
    assert.deepEqual(
      await built[`${method}Async`](...abroad(args)),
      answer,
      `${name}.${method}Async`,
    );
    passed++;
  }
}

assert.equal(new KdTree(types.Float32Array.of(1, 2), { dimensions: 2 }).precision, 'float32');
const values = new types.Map([[0, 'kept']]);
assert.equal(
  MutableKdTree.fromBytes(new MutableKdTree([[1]]).toBytes(), { values }).nearest([0]).value,
  'kept',
);
const { points } = await readPoints(abroad(new TextEncoder().encode('x,y\n1,2\n')));
assert.deepEqual([...points], [1, 2]);
console.log(`${passed} passed, 0 failed`);
