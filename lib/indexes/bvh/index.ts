export { Bvh, type BvhOpenOptions, type BvhOptions } from './bvh.js';
export type * from './types.js';
