// Each way to install the package. It compiles the addon twice, and needs git.
import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { root } from '../../scripts/toolchain.js';
import { bun, nodeOf, npmTool } from '../../scripts/tools.js';
import {
  install,
  mainJob,
  NATIVE,
  newProject,
  NO_COMPILER,
  run,
  tarball,
  withNode,
  writeFiles,
} from './workspace.js';

const current = nodeOf(24);
const npm12 = [current, npmTool('npm@12.2.3', 'bin/npm-cli.js')];
const yarn4 = [current, npmTool('@yarnpkg/cli-dist@4.18.1', 'bin/yarn.js')];
const registry = (await run(root, ['npm', 'config', 'get', 'registry'])).stdout.trim();
const env = {
  ...withNode(current),
  YARN_NPM_REGISTRY_SERVER: registry,
  YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
  YARN_ENABLE_TELEMETRY: '0',
  YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
};

const MANAGERS = {
  'npm 12': { add: [...npm12, 'install', tarball] },
  pnpm: {
    add: [npmTool('@pnpm/exe.linux-x64@12.29.0', 'pnpm'), 'add', tarball, '--registry', registry],
  },
  'Yarn 1': {
    add: [
      current,
      npmTool('yarn@1.22.22', 'bin/yarn.js'),
      'add',
      '--no-lockfile',
      '--cache-folder',
      '.cache',
      '--registry',
      registry,
      `file:${tarball}`,
    ],
  },
  'Yarn 4': {
    add: [...yarn4, 'add', `orthant@file:${tarball}`],
    node: [...yarn4, 'node'],
    orthant: [...yarn4, 'orthant'],
  },
  Bun: { add: [bun(), 'add', '--registry', registry, tarball] },
};

for (const [name, { add, ...commands }] of Object.entries(MANAGERS)) {
  test(`${name} installs the tarball with no script and no compiler`, async () => {
    const project = newProject(name);
    const { stdout, stderr } = await run(project, add, { ...env, ...NO_COMPILER });
    assert.doesNotMatch(stdout + stderr, /script|approve|must be built|blocked/i);
    const warnings = await mainJob(project, NATIVE, { ...commands, env });
    assert.doesNotMatch(warnings.join(), /orthant/i);
  });
}

test('all dependencies together take under 25 MB', async () => {
  const modules = join(await install('size'), 'node_modules');
  const sizes = readdirSync(modules, { recursive: true })
    .filter((file) => !/^(orthant\/(?!node_modules)|\.bin)/.test(file))
    .map((file) => statSync(join(modules, file)))
    .filter((stats) => stats.isFile());
  const total = sizes.reduce((sum, { size }) => sum + size, 0);
  assert.ok(total < 25e6, `${total} bytes`);
});

test('a git URL builds from source', async () => {
  const project = newProject('git');
  await run(project, [...npm12, 'install', '--allow-git=root', `git+${pathToFileURL(root)}`], env);
  assert.deepEqual(await mainJob(project, NATIVE, { env }), ['', '']);
});

test('an addon that does not load gives one warning, whose advice works', async () => {
  const project = await install('foreign');
  writeFiles(project, {
    'node_modules/orthant/prebuilds/linux-x64/orthant.node': 'for another machine',
  });
  const warnings = await mainJob(project, 'js');
  for (const text of warnings) assert.equal(text.match(/did not load/g).length, 1);
  const advice = /run "(.*?)"/.exec(warnings[0])[1].split(' ');
  await assert.rejects(run(project, advice, NO_COMPILER), /C\+\+20/);
  await run(project, advice);
  assert.deepEqual(await mainJob(project, NATIVE), ['', '']);
});
