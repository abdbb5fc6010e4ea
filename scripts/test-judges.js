// Holds Orthant's answers against those of other tools. Each topic of test/judges pins the Python
// packages that it needs in a file of requirements. Arguments go to vitest.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, runVitest } from './toolchain.js';
import { pythonWith } from './tools.js';

const folder = join(root, 'test/judges');
const packages = readdirSync(folder)
  .filter((file) => file.endsWith('.requirements.txt'))
  .flatMap((file) => readFileSync(join(folder, file), 'utf8').match(/^[^#\s]+/gm));

runVitest(['--project=judges', ...process.argv.slice(2)], {
  ORTHANT_PYTHON: process.env.ORTHANT_PYTHON ?? pythonWith(...new Set(packages.sort())),
});
