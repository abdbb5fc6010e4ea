export { readUrdf, type UrdfOptions } from './urdf.js';
