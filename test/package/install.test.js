// Installs the package outside the checkout in each way that users do, and runs the main job.
// `npm run test:package`; it compiles the addon twice, and needs git and Chromium.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { getBackend } from 'orthant';
import { root } from '../../scripts/toolchain.js';

const workspace = mkdtempSync(join(tmpdir(), 'orthant-install-'));
after(() => rmSync(workspace, { recursive: true }));

const AIRPORTS = join(root, 'node_modules/vega-datasets/data/airports.csv');
const NO_COMPILER = { CC: 'false', CXX: 'false' };
const NATIVE = getBackend().name;

// npm passes its own settings to scripts, and those of this checkout must not reach the installs.
const outside = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_TEST)/.test(name)),
);

function run(cwd, [command, ...args], env = {}) {
  return promisify(execFile)(command, args, {
    cwd,
    env: { ...outside, ...env },
    maxBuffer: 2 ** 26,
  });
}

const packed = await run(root, ['npm', 'pack', '--pack-destination', workspace]);
const tarball = join(workspace, packed.stdout.trim().split('\n').at(-1));

async function install(name, args, env) {
  const project = join(workspace, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  await run(project, ['npm', 'install', '--prefer-offline', ...args], env);
  return project;
}

/** Runs the library and the command, and gives what each wrote to standard error. */
async function mainJob(project, backend) {
  const source = `
    import { GeoIndex, getBackend } from 'orthant';
    import { readPoints } from 'orthant/io';
    const { points } = await readPoints(${JSON.stringify(AIRPORTS)});
    const [first, second] = [new GeoIndex(points), new GeoIndex(points)];
    console.log(getBackend().name, Math.round(first.nearest([-73.9, 40.77]).distance), second.size);`;
  const library = await run(project, ['node', '--input-type=module', '--eval', source]);
  assert.match(library.stdout, new RegExp(`^${backend} 2\\d{3} 3376\n`));
  const orthant = join(project, 'node_modules/.bin/orthant');
  const command = await run(project, [
    orthant,
    'nearest',
    AIRPORTS,
    '--lon',
    '-73.9',
    '--lat',
    '40.77',
  ]);
  assert.match(command.stdout, /LGA/);
  assert.match((await run(project, [orthant, 'backend'])).stdout, new RegExp(backend));
  return [library.stderr, command.stderr];
}

const prebuilt = await install('prebuilt', ['--ignore-scripts', tarball], NO_COMPILER);

test('the tarball is native with no scripts and no compiler', async () => {
  assert.deepEqual(await mainJob(prebuilt, NATIVE), ['', '']);
});

test('a git URL builds from source', async () => {
  const project = await install('git', [`git+${pathToFileURL(root)}`]);
  assert.deepEqual(await mainJob(project, NATIVE), ['', '']);
});

test('with no usable addon and no compiler, it installs and warns once', async () => {
  await run(workspace, ['tar', 'xzf', tarball]);
  writeFileSync(
    join(workspace, `package/prebuilds/${process.platform}-${process.arch}/orthant.node`),
    'for another machine',
  );
  await run(workspace, ['tar', 'czf', 'foreign.tgz', 'package']);
  const project = await install('foreign', [join(workspace, 'foreign.tgz')], NO_COMPILER);
  for (const warnings of await mainJob(project, 'js'))
    assert.equal(warnings.match(/npm rebuild orthant/g).length, 1);
});

test('require works', async () => {
  const source = `[require('orthant').getBackend().name, typeof require('orthant/io').readPoints].join()`;
  assert.equal(
    (await run(prebuilt, ['node', '--input-type=commonjs', '--print', source])).stdout,
    `${NATIVE},function\n`,
  );
});

test('the types hold under nodenext and bundler, without those of Node', async () => {
  const source = `
    import { KdTree, type NearestNeighbors } from 'orthant';
    import { readPoints } from 'orthant/io';
    const index: NearestNeighbors<number[], string> = new KdTree([[1, 2]], { values: ['a'] });
    export const value: string | undefined = index.nearest([0, 0])?.value;
    export const size: Promise<number> = readPoints('a.csv').then(({ points }) => points.length);
    // @ts-expect-error: no such option
    new KdTree([], { dimension: 2 });`;
  for (const file of ['use.ts', 'use.cts']) writeFileSync(join(prebuilt, file), source);
  const tsc = [join(root, 'node_modules/.bin/tsc'), '--strict', '--noEmit', '--target', 'es2022'];
  await run(prebuilt, [...tsc, '--module', 'nodenext', 'use.ts', 'use.cts']);
  await run(prebuilt, [...tsc, '--module', 'esnext', '--moduleResolution', 'bundler', 'use.ts']);
  await run(root, [join(root, 'node_modules/.bin/publint'), '--strict', tarball]);
});

test('a browser opens an index that Node saved', async () => {
  const ask = `JSON.stringify(index.kNearest([-73.9, 40.77], 5).map(({ id, distance }) => [id, Math.round(distance * 1e3)]))`;
  const save = `
    import { writeFileSync } from 'node:fs';
    import { GeoIndex } from 'orthant';
    import { readPoints } from 'orthant/io';
    const index = new GeoIndex((await readPoints(${JSON.stringify(AIRPORTS)})).points);
    writeFileSync('airports.bin', index.toBytes());
    console.log(${ask});`;
  const open = `
    import { GeoIndex, getBackend } from 'orthant';
    const index = GeoIndex.fromBytes(await (await fetch('/airports.bin')).arrayBuffer());
    document.body.textContent = getBackend().name + ' ' + ${ask};`;
  const expected = (
    await run(prebuilt, ['node', '--input-type=module', '--eval', save])
  ).stdout.trim();
  const bundle = buildSync({
    stdin: { contents: open, resolveDir: prebuilt },
    bundle: true,
    format: 'esm',
    platform: 'browser',
    write: false,
  });
  const pages = {
    '/': ['text/html', '<body><script type="module" src="/bundle.js"></script></body>'],
    '/bundle.js': ['text/javascript', bundle.outputFiles[0].text],
    '/airports.bin': ['application/octet-stream', readFileSync(join(prebuilt, 'airports.bin'))],
  };
  const server = createServer(({ url }, response) => {
    const [type, body] = pages[url] ?? ['text/plain', ''];
    response.writeHead(body ? 200 : 404, { 'content-type': type }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    const { stdout } = await run(workspace, [
      process.env.CHROMIUM ?? 'chromium',
      ...['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync'],
      ...['--disable-background-networking', '--disable-component-update'],
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
      ...[
        `--user-data-dir=${join(workspace, 'profile')}`,
        '--virtual-time-budget=20000',
        '--dump-dom',
      ],
      `http://127.0.0.1:${server.address().port}/`,
    ]);
    assert.ok(stdout.includes(`js ${expected}`), stdout);
  } finally {
    server.close();
  }
});
