// `node answers.js`: a digest of every index's answers on each native backend, to compare addons by.
import { createHash } from 'node:crypto';
import { loadAddon } from '../../dist/core/backend/addon.js';
import { catalog, comparable, create } from './catalog.js';

/** JSON spells a double exactly, but for the sign of zero and those that are not finite. */
const exactly = (_, value) => {
  if (typeof value !== 'number') return value;
  return Object.is(value, -0) ? '-0' : String(value);
};

for (const backend of Object.keys(loadAddon().sets)) {
  for (const entry of catalog) {
    const index = create(entry, 3000, { backend });
    const { method, args } = entry.batch(1000, 2);
    const answers = JSON.stringify([entry.ask(index), comparable(index[method](...args))], exactly);
    console.log(backend, entry.name, createHash('sha256').update(answers).digest('hex'));
  }
}
