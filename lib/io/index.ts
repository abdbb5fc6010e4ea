export { type PointFile, readPoints } from './csv.js';
