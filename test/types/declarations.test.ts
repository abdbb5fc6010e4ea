import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../support/expectations.js';
import { typeErrors } from '../support/typescript.js';

it('the types take what the methods take, and refuse what they refuse', () => {
  const program = join(import.meta.dirname, 'program.ts');
  expect(typeErrors([program], { exactOptionalPropertyTypes: true })).toEqual([]);
});

it('the types show no internal parameter', () => {
  const folder = join(root, 'bundles/node/types');
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.d.ts'));
  expect(files.length).toBeGreaterThan(100);
  const showsOne = (file) => /surplus\?/.test(readFileSync(join(folder, file), 'utf8'));
  expect(files.filter(showsOne)).toEqual([]);
});
