import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { VERSION } from '../../dist/core/backend/addon.js';
import { cpuQuota } from '../../dist/core/backend/cores.js';
import { runScript } from '../support/expectations.js';

const GROUPS = '/sys/fs/cgroup';

it.each([
  [1.5, '0::/\n', { '/cpu.max': '150000 100000\n' }],
  [Infinity, '0::/\n', { '/cpu.max': 'max 100000\n' }],
  [2, '0::/pods/one\n', { '/pods/one/cpu.max': '800000 100000', '/pods/cpu.max': '100000 50000' }],
  [
    0.5,
    '5:cpuset:/\n4:cpu,cpuacct:/docker/a1\n',
    { '/cpu/cpu.cfs_quota_us': '50000\n', '/cpu/cpu.cfs_period_us': '100000\n' },
  ],
  [
    Infinity,
    '4:cpu:/\n',
    { '/cpu/cpu.cfs_quota_us': '-1\n', '/cpu/cpu.cfs_period_us': '100000\n' },
  ],
  [Infinity, undefined, {}],
])('finds a quota of %d cores for the groups %j', (quota, groups, files) => {
  expect(
    cpuQuota((path) => (path === '/proc/self/cgroup' ? groups : files[path.replace(GROUPS, '')])),
  ).toBe(quota);
});

it('ORTHANT_THREADS sets the number of threads, or is said to be wrong', async () => {
  const script = `console.log((await import('./dist/core/backend/cores.js')).coreCount)`;
  expect(await runScript(script, { ORTHANT_THREADS: '37' })).toEqual({
    stdout: '37\n',
    stderr: '',
  });
  expect((await runScript(script, { ORTHANT_THREADS: 'many' })).stderr).toMatch(
    /"many" is ignored/,
  );
});

it('the loader knows the version of the package', () => {
  expect(VERSION).toBe(
    JSON.parse(readFileSync(new URL('../../package.json', import.meta.url))).version,
  );
});
