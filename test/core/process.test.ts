import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { KdTree } from 'orthant';
import { afterAll, describe, expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { expectError, root, runNode, runScript } from '../support/expectations.js';

const MAIN_JOB = `
  import { KdTree, getBackend } from 'orthant';
  console.log(getBackend().name, new KdTree([[0, 0], [3, 4]]).nearest([3, 5]).id, new KdTree([[1]]).size);`;

describe('choosing a backend', () => {
  it('takes the fastest, or the one in ORTHANT_BACKEND', async () => {
    expect((await runScript(MAIN_JOB, { ORTHANT_BACKEND: '' })).stdout).toBe(
      `${backends[0]} 1 1\n`,
    );
    expect(await runScript(MAIN_JOB, { ORTHANT_BACKEND: 'js' })).toEqual({
      stdout: 'js 1 1\n',
      stderr: '',
    });
  });

  it('throws where a forced one cannot run', () => {
    const backend = backends.includes('neon') ? 'avx2' : 'neon';
    expectError(
      () => new KdTree([], { backend }),
      RangeError,
      'ERR_BACKEND_UNAVAILABLE',
      /cannot run/,
    );
  });

  it('falls back to js with one warning', async () => {
    const { stdout, stderr } = await runScript(MAIN_JOB, {
      ORTHANT_ADDON: 'package.json',
      ORTHANT_BACKEND: '',
    });
    expect(stdout).toBe('js 1 1\n');
    expect(stderr.match(/did not load.*orthant-build-addon/g)).toHaveLength(1);
  });

  it('works through require', async () => {
    expect((await runNode(['--print', `new (require('orthant').KdTree)([[1]]).size`])).stdout).toBe(
      '1\n',
    );
  });
});

describe('bundles', () => {
  const folder = mkdtempSync(join(tmpdir(), 'orthant-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  it.each([
    ['node', 'esm', 'node.mjs'],
    ['node', 'cjs', 'node.cjs'],
    ['browser', 'iife', 'browser.cjs'],
  ])('for %s as %s answer through js', async (platform, format, file) => {
    const outfile = join(folder, file);
    await build({
      stdin: { contents: MAIN_JOB, resolveDir: root },
      bundle: true,
      platform,
      format,
      outfile,
      logLevel: 'error',
    });
    expect((await runNode([outfile], { ORTHANT_ADDON: '', ORTHANT_BACKEND: '' })).stdout).toBe(
      'js 1 1\n',
    );
  });
});

describe('in a process of its own', () => {
  // A sanitizer holds freed memory back.
  it.skipIf(process.env.ORTHANT_SANITIZED)(
    'dropped trees are freed without a turn of the event loop',
    async () => {
      // Kept, they would hold 1.7 GB.
      const { stdout } = await runScript(`
      import { KdTree } from 'orthant';
      const points = Float32Array.from({ length: 150_000 }, (_, i) => Math.sin(i));
      for (let i = 0; i < 2000; i++) new KdTree(points, { dimensions: 3, threads: 1 }).nearest([0, 0, 0]);
      console.log(process.memoryUsage().rss / 1e6);`);
      expect(Number(stdout)).toBeLessThan(400);
    },
  );
});
