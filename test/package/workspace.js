// Projects outside the checkout, which use the tarball of `npm run release` as users do.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { after } from 'node:test';
import { readCpuFlags, root } from '../../scripts/toolchain.js';

export const workspace = mkdtempSync(join(tmpdir(), 'orthant-install-'));
after(() => rmSync(workspace, { recursive: true }));

const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
export const tarball = join(root, `orthant-${version}.tgz`);
export const AIRPORTS = join(root, 'node_modules/vega-datasets/data/airports.csv');
export const NO_COMPILER = { CC: 'false', CXX: 'false' };
export const NATIVE = readCpuFlags().includes('avx2') ? 'avx2' : 'scalar';

// npm passes its own settings to scripts, and only the machine's may reach the installs.
const outside = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_registry)|NODE_TEST)/.test(name),
  ),
);

/** Gives `{ stdout, stderr }`, and rejects with both unless the command exits with 0. */
export function run(cwd, [command, ...args], env = {}) {
  return new Promise((resolve, reject) => {
    const options = {
      cwd,
      env: { ...outside, NO_COLOR: '1', ...env },
      maxBuffer: 2 ** 26,
      timeout: 900_000,
    };
    const child = execFile(command, args, options, (error, stdout, stderr) =>
      error
        ? reject(new Error(`${error.message} (${error.signal ?? error.code})\n${stdout}`))
        : resolve({ stdout, stderr }),
    );
    child.stdin.end();
  });
}

/** A PATH on which `node` is that one. */
export const withNode = (node) => ({ PATH: `${dirname(node)}:${process.env.PATH}` });

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}

export function newProject(name) {
  const project = join(workspace, name);
  mkdirSync(project);
  writeFiles(project, { 'package.json': '{ "name": "user", "private": true }' });
  return project;
}

export async function install(name, args = [tarball], env = NO_COMPILER) {
  const project = newProject(name);
  await run(project, ['npm', 'install', '--prefer-offline', '--no-audit', ...args], env);
  return project;
}

/** Runs the library and the command, and gives what each wrote to standard error. */
export async function mainJob(
  project,
  backend,
  { node = ['node'], orthant = ['node_modules/.bin/orthant'], env } = {},
) {
  writeFiles(project, {
    'job.mjs': `
      import { GeoIndex, getBackend } from 'orthant';
      import { readPoints } from 'orthant/io';
      import { wgs84 } from 'orthant/wgs84';
      const { points } = await readPoints(${JSON.stringify(AIRPORTS)});
      const [first, second] = [new GeoIndex(points), new GeoIndex(points, { earth: wgs84 })];
      console.log(getBackend().name + ' ' + Math.round(first.nearest([-73.9, 40.77]).distance) + ' ' + second.size);`,
  });
  const library = await run(project, [...node, 'job.mjs'], env);
  assert.match(library.stdout, new RegExp(`^${backend} 2\\d{3} 3376\n`));
  const command = await run(
    project,
    [...orthant, 'nearest', AIRPORTS, '--lon', '-73.9', '--lat', '40.77'],
    env,
  );
  assert.match(command.stdout, /LGA/);
  assert.match((await run(project, [...orthant, 'backend'], env)).stdout, new RegExp(backend));
  return [library.stderr, command.stderr];
}
