export { planPath, planPathAsync } from './plan-path.js';
export { shortenPath, shortenPathAsync } from './shorten-path.js';
export { solveIk, solveIkAsync } from './solve-ik.js';
export type * from './types.js';
