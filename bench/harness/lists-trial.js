// Prints the peak memory of one large batch over that of its result. The argument is the method.
import { KdTree } from '../../bundles/node/index.mjs';
import { uniform } from './data.js';

const [POINTS, HITS] = [200_000, 100];

const points = uniform(Float32Array, POINTS, 3, 1);
const tree = new KdTree(points, { dimensions: 3 });
const before = process.memoryUsage.rss();
const lists = await tree[process.argv[2]](points, Math.cbrt((3 * HITS) / (4 * Math.PI * POINTS)));
const bytes = Object.values(lists).reduce((sum, array) => sum + array.byteLength, 0);
console.log((1024 * process.resourceUsage().maxRSS - before) / bytes);
