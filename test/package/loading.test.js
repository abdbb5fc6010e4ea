// Each way to load the package: module systems, test runners, bundlers and TypeScript.
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { root } from '../../scripts/toolchain.js';
import { nodeOf, npmTool } from '../../scripts/tools.js';
import { install, NATIVE, run, tarball, writeFiles } from './workspace.js';

const project = await install('loading');
const own = (name) => join(root, 'node_modules/.bin', name);

/** Loads both ways, and throws unless there is one copy of each class, on the native backend. */
const checks = (imports) => `
  ${imports}
  async function check() {
    const required = require('orthant');
    const failure = await readPoints(Buffer.from('ply\\nbroken')).catch((error) => error);
    const cloud = await orthant.Capt.buildAsync([[0, 0]], { radiusRange: [0, 1] });
    const found = [
      required.KdTree === orthant.KdTree,
      failure instanceof required.FormatError,
      orthant.getBackend().name,
      ...(await cloud.collidesBatchAsync([0, 1, 5, 5], 1)),
      (await readPoints(Buffer.from('x,y\\n1,2'))).points.length,
      (await readMesh(Buffer.from('v 0 0 0\\nv 4 0 0\\nv 1 1 0\\nv 0 4 0\\nf 2 3 4 1\\n'), { format: 'obj' })).indices.length,
      Math.round((await readPoints(Buffer.from('x,y\\n500000,0'), { crs: 'EPSG:32632', geographic: true })).points[0]),
      typeof require('orthant/planning').planPath,
    ].join();
    if (found !== 'true,true,${NATIVE},1,0,2,6,9,function') throw new Error(found);
  }`;
const IMPORTS = `import * as orthant from 'orthant'; import { readMesh, readPoints } from 'orthant/io';`;
const AS_MODULE = checks(
  `${IMPORTS} import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`,
);
const AS_SCRIPT = checks(
  `const orthant = require('orthant'); const { readMesh, readPoints } = require('orthant/io');`,
);
writeFiles(project, {
  'module.mjs': `${AS_MODULE} await check();`,
  'script.cjs': `${AS_SCRIPT} check();`,
  'mixed.js': `${checks(IMPORTS)} check();`,
  'small.js': `import { KdTree } from 'orthant'; console.log(JSON.stringify(new KdTree([[1], [5]]).nearest([4])));`,
  'jest.test.js': `${AS_SCRIPT} test('loads', check);`,
  'again.test.js': `${AS_SCRIPT} test('loads again in the same process', check);`,
  'module.test.mjs': `${AS_MODULE} test('loads', check);`,
});

async function runsQuietly(...command) {
  assert.equal((await run(project, command)).stderr, '');
}

async function warnsOfNothing(...command) {
  const { stdout, stderr } = await run(project, command);
  assert.doesNotMatch(stdout + stderr, /warn|externalized/i);
}

test('import and require give one copy, also where require takes no ES module', async () => {
  for (const node of [['node'], ['node', '--no-experimental-require-module'], [nodeOf(24)]]) {
    await runsQuietly(...node, 'module.mjs');
    await runsQuietly(...node, 'script.cjs');
  }
});

test('Jest loads it as it comes, and as a module', async () => {
  const jest = [npmTool('jest@30.5.2', 'bin/jest.js'), '--runInBand'];
  await warnsOfNothing('node', ...jest, 'jest.test.js', 'again.test.js');
  await run(project, [
    'node',
    '--experimental-vm-modules',
    ...jest,
    '--testMatch',
    '**/*.test.mjs',
  ]);
});

test('vitest loads it', () => warnsOfNothing(own('vitest'), 'run', '--globals', 'module.test.mjs'));

test('esbuild bundles it, and the bundle finds the installed addon', async () => {
  await runsQuietly(
    own('esbuild'),
    'mixed.js',
    '--bundle',
    '--platform=node',
    '--log-level=warning',
    '--outfile=esbuild/main.cjs',
  );
  await runsQuietly('node', 'esbuild/main.cjs');
});

test('webpack bundles it for Node and for the web', async () => {
  const webpack = npmTool('webpack@5.114.1', '');
  for (const [target, entry] of [
    ['node', './mixed.js'],
    ['web', './small.js'],
  ]) {
    const config = {
      mode: 'production',
      target,
      entry,
      optimization: { minimize: false },
      performance: false,
      output: { path: join(project, target) },
    };
    const script = `require(${JSON.stringify(webpack)})(${JSON.stringify(config)}, (error, stats) => {
      if (error || stats.hasErrors() || stats.hasWarnings()) console.error(error ?? stats.toString('errors-warnings'));
    });`;
    await runsQuietly('node', '--eval', script);
    await runsQuietly('node', `${target}/main.js`);
  }
});

test('vite bundles it for the web', async () => {
  writeFiles(project, { 'index.html': '<script type="module" src="/small.js"></script>' });
  await warnsOfNothing(own('vite'), 'build');
});

test('a bundle of KdTree alone leaves the other families out', async () => {
  await runsQuietly(
    own('esbuild'),
    'small.js',
    '--bundle',
    '--minify',
    '--format=esm',
    '--log-level=warning',
    '--outfile=small.mjs',
  );
  assert.equal((await run(project, ['node', 'small.mjs'])).stdout, '{"id":1,"distance":1}\n');
  const { size } = statSync(join(project, 'small.mjs'));
  assert.ok(size < 75_000, `${size} bytes`);
});

test('the types hold in each module mode, without those of Node', async () => {
  const source = `
    import { GeoIndex, KdTree, type NearestNeighbors } from 'orthant';
    import { readPoints } from 'orthant/io';
    import { planPath } from 'orthant/planning';
    import { wgs84 } from 'orthant/wgs84';
    export const plan = planPath;
    const index: NearestNeighbors<number[], string> = new KdTree([[1, 2]], { values: ['a'] });
    export const value: string | undefined = index.nearest([0, 0])?.value;
    export const size: Promise<number> = readPoints('a.csv').then(({ points }) => points.length);
    export const globe = new GeoIndex([], { earth: wgs84 });
    // @ts-expect-error: no such option
    new KdTree([], { dimension: 2 });`;
  writeFiles(project, { 'use.ts': source, 'use.cts': source, 'use.mts': source });
  const [newest, oldest] = [own('tsc'), npmTool('typescript@5.4.5', 'bin/tsc')];
  const modes = [
    [oldest, '--module', 'commonjs', 'use.ts'],
    ...[oldest, newest].flatMap((tsc) => [
      [tsc, '--module', 'node16', 'use.mts', 'use.cts'],
      [tsc, '--module', 'esnext', '--moduleResolution', 'bundler', 'use.ts'],
    ]),
    [newest, '--module', 'nodenext', 'use.mts', 'use.cts'],
  ];
  for (const mode of modes)
    await run(project, [...mode, '--strict', '--noEmit', '--target', 'es2022']);
  await run(project, ['node', npmTool('@arethetypeswrong/cli@0.18.5', 'dist/index.js'), tarball]);
  await run(root, [own('publint'), '--strict', tarball]);
});
