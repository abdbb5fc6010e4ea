import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { root } from '../support/expectations.js';

// Only the worker loads Orthant, so the addon's last environment ends with it.
const WORKER = `
  const { readdirSync } = require('node:fs');
  const { KdTree } = require('orthant');
  const count = () => readdirSync('/proc/self/task').length;
  const points = Float32Array.from({ length: 3000 }, (_, at) => Math.sin(at));
  const tree = new KdTree(points, { dimensions: 3, threads: 1 });
  const before = count();
  for (let round = 0; round < 50; round++) tree.nearestBatch(points, { threads: 4 });
  require('node:worker_threads').parentPort.postMessage(count() - before);`;

const PROGRAM = `
  const { once } = require('node:events');
  const { readdirSync } = require('node:fs');
  const { Worker } = require('node:worker_threads');
  const count = () => readdirSync('/proc/self/task').length;
  const run = async (source) => {
    const worker = new Worker(source, { eval: true });
    let kept;
    worker.on('message', (message) => (kept = message));
    await once(worker, 'exit');
    // A thread stays listed for a moment after it has been joined.
    await require('node:timers/promises').setTimeout(250);
    return { kept, after: count() };
  };
  run('').then(async (idle) => {
    const { kept, after } = await run(${JSON.stringify(WORKER)});
    console.log(JSON.stringify({ kept, left: after - idle.after }));
  });`;

it.runIf(process.platform === 'linux' && backends.length > 1)(
  'helper threads stay between batches, and end with the last environment',
  () => {
    const printed = execFileSync(process.execPath, ['--input-type=commonjs', '-e', PROGRAM], {
      cwd: root,
      encoding: 'utf8',
    });
    expect(JSON.parse(printed)).toEqual({ kept: 3, left: 0 });
  },
);
