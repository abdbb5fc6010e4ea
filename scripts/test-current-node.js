// The whole suite again, on the current long-term release of Node. Run `npm run build` first.
import { dirname } from 'node:path';
import { run } from './toolchain.js';
import { nodeOf } from './tools.js';

const node = nodeOf(24);
run(node, ['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)], {
  PATH: `${dirname(node)}:${process.env.PATH}`,
});
