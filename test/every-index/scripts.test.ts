import { expect, it } from 'vitest';
import { FORMAT_VERSION } from '../../dist/core/bytes/header.js';
import { backends } from '../support/backends.js';
import { runNode } from '../support/expectations.js';
import { catalog } from './catalog.js';
import { savedIndexes } from './saved.js';

it('every index agrees with a scan, also when saved by a release or by another backend', async () => {
  expect((await runNode(['test/every-index/check.js', backends[0]])).stdout).toContain('passed');
});

it('every index has a saved file in the current format', () => {
  const current = savedIndexes().filter(({ version }) => version === `v${FORMAT_VERSION}`);
  expect(current.map(({ name }) => name).sort()).toEqual(catalog.map(({ name }) => name).sort());
});

it('every index works on threads and in workers, one of which is terminated', async () => {
  expect((await runNode(['test/every-index/threads.js'])).stdout).toContain('passed');
});

it('every index works with a foreign Promise, and on the arrays of another realm', async () => {
  expect((await runNode(['test/every-index/foreign-realm.js'])).stdout).toContain('passed');
});
