export { Batch, type ColumnSource, type Location } from './batch.js';
export { columnOf } from './builder.js';
export * from './column.js';
export * from './schema.js';
export { cellText, numberIn, numbersOf, valueAt } from './values.js';
