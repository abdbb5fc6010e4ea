import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { root, runNode } from './support/expectations.js';
import { typeErrors, writeAsScript } from './support/typescript.js';

const inDocs = readdirSync(join(root, 'docs'), { recursive: true }).map((file) =>
  join('docs', file),
);
const pages = ['README.md', ...inDocs.filter((file) => file.endsWith('.md'))];

// Inside the package, so that `orthant` resolves.
const folder = join(root, 'build-docs/blocks');
mkdirSync(folder, { recursive: true });

function programsOf(page) {
  const blocks = readFileSync(join(root, page), 'utf8').matchAll(/^```[jt]s\r?\n([^]*?)^```/gm);
  return Array.from(blocks, ([, code], number) => ({
    file: join(folder, `${page.replace(/\W/g, '-')}-${number + 1}`),
    code,
  }));
}

describe.each(pages)('%s', (page) => {
  const text = readFileSync(join(root, page), 'utf8');

  it('links only to files that exist', () => {
    const targets = [
      ...text.replace(/^```[^]*?^```/gm, '').matchAll(/\]\((?!https?:)([^)#]+)/g),
    ].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
  });

  programsOf(page).forEach(({ file, code }, number) => {
    it(`runs block ${number + 1}`, async () => {
      writeAsScript(`${file}.mjs`, code);
      await expect(runNode([`${file}.mjs`])).resolves.toHaveProperty('stderr', '');
    });
  });
});

it('every program of the manual is strict TypeScript, but for the types of its own parameters', () => {
  const files = pages.flatMap(programsOf).map(({ file, code }) => {
    writeFileSync(`${file}.ts`, code);
    return `${file}.ts`;
  });
  expect(typeErrors(files, { noImplicitAny: false })).toEqual([]);
});
