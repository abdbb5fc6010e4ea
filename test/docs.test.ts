import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { root, runNode } from './support/expectations.js';

const inDocs = readdirSync(join(root, 'docs'), { recursive: true }).map((file) =>
  join('docs', file),
);
const pages = ['README.md', ...inDocs.filter((file) => file.endsWith('.md'))];

// Inside the package, so that `orthant` resolves.
const folder = join(root, 'build-docs/blocks');
mkdirSync(folder, { recursive: true });

describe.each(pages)('%s', (page) => {
  const text = readFileSync(join(root, page), 'utf8');

  it('links only to files that exist', () => {
    const targets = [
      ...text.replace(/^```[^]*?^```/gm, '').matchAll(/\]\((?!https?:)([^)#]+)/g),
    ].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
  });

  [...text.matchAll(/^```js\r?\n([^]*?)^```/gm)].forEach(([, code], number) => {
    it(`runs block ${number + 1}`, async () => {
      const file = join(folder, `${page.replace(/\W/g, '-')}-${number + 1}.js`);
      writeFileSync(file, code);
      await expect(runNode([file])).resolves.toHaveProperty('stderr', '');
    });
  });
});
