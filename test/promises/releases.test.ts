// Each folder here holds a program written against that release, and what it printed then.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { root, runNode } from '../support/expectations.js';
import { typeErrors, writeAsScript } from '../support/typescript.js';

// Inside the package, so that `orthant` resolves.
const scripts = join(root, 'build-docs/releases');
mkdirSync(scripts, { recursive: true });
const releases = readdirSync(import.meta.dirname).filter((name) => !name.includes('.'));

describe.each(releases)('the program of release %s', (release) => {
  const program = join(import.meta.dirname, release, 'program.ts');

  it('still compiles', () => {
    expect(typeErrors([program])).toEqual([]);
  });

  it.each([backends[0], 'js'])('still prints the same on %s', async (backend) => {
    const script = join(scripts, `${release}.js`);
    writeAsScript(script, readFileSync(program, 'utf8'));
    const { stdout } = await runNode([script], { ORTHANT_BACKEND: backend });
    expect(stdout).toBe(readFileSync(join(import.meta.dirname, release, 'output.txt'), 'utf8'));
  });
});
