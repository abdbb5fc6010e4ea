// `node scale-trial.js INDEX COUNT`: builds one index on one thread, and prints what that took.
import * as orthant from '../../bundles/node/index.mjs';
import { uniform } from './data.js';
import { checkAgreement, milliseconds, nanoseconds } from './timing.js';

const [name, count] = [process.argv[2], Number(process.argv[3])];
const boxes = name === 'RTree';
const [Type, dimensions, width] = boxes ? [Float64Array, 2, 4] : [Float32Array, 3, 3];
const data = uniform(Type, count, width, 1);
for (let at = 0; boxes && at < data.length; at++) {
  if (at % 4 >= 2) data[at] = data[at - 2] + data[at] / Math.sqrt(count);
}

const build = () => new orthant[name](data, { dimensions, threads: 1 });
globalThis.gc();
const before = process.memoryUsage().rss;
let index;
const first = milliseconds(() => (index = build()), 1);
const peak = process.resourceUsage().maxRSS * 1024 - before;

// Stored items are their own nearest neighbours.
const queries = Type.from(
  { length: 200_000 * dimensions },
  (_, at) => data[Math.floor(at / dimensions) * width + (at % dimensions)],
);
const out = index.nearestBatch(queries);
checkAgreement('the data', new Float64Array(200_000), out.distances);
console.log(
  JSON.stringify({
    query: nanoseconds(200_000, () => index.nearestBatch(queries, { threads: 1, out })),
    build: count > 1e7 ? first : Math.min(first, milliseconds(build, 2)),
    bytes: index.byteLength,
    data: data.byteLength + 4 * count,
    peak,
  }),
);
