import { readdirSync } from 'node:fs';

const folder = new URL('../catalog/', import.meta.url);
const files = readdirSync(folder).filter((file) => file.endsWith('.js'));

/** Every entry of test/catalog, whose README gives the fields. */
export const catalog = (
  await Promise.all(files.map((file) => import(new URL(file, folder).href)))
).flatMap((module) => module.default);

/** The first entry of each class, for checks that no variant could change. */
export const classes = catalog.filter(
  (entry) => entry === catalog.find(({ Index }) => Index === entry.Index),
);

export function create(entry, count, options = {}) {
  return new entry.Index(entry.data(count, 1), { ...entry.options, ...options });
}

/** Lists from box queries come in no promised order. */
export function comparable(result) {
  if (!result.offsets || result.distances) return result;
  return Array.from(result.offsets.subarray(1), (end, row) =>
    result.ids.slice(result.offsets[row], end).sort(),
  );
}
