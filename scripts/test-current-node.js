// The whole suite again, on the current long-term release of Node. Run `npm run build` first.
import { dirname } from 'node:path';
import { runVitest } from './toolchain.js';
import { nodeOf } from './tools.js';

const node = nodeOf(24);
const env = { PATH: `${dirname(node)}:${process.env.PATH}` };
runVitest(['--project=main', ...process.argv.slice(2)], env, node);
