// A kernel that failed to vouch for sound bytes would only make opening them slow.
import { describe, expect, it, onTestFinished } from 'vitest';
import { backends } from '../support/backends.js';
import { catalog, create } from './catalog.js';

const cases = catalog.filter(({ Index }) => Index.name !== 'VoxelTable');

describe.each(backends.filter((name) => name !== 'js'))('on %s', (backend) => {
  it.each(cases)('the kernels vouch for a saved $name', (entry) => {
    const verdicts = [];
    const groups = create(entry, 5, { backend }).block.backend.native;
    for (const group of Object.values(groups).filter(({ vouch }) => vouch)) {
      const { vouch } = group;
      group.vouch = (...given) => {
        verdicts.push(vouch(...given));
        return verdicts.at(-1);
      };
      onTestFinished(() => (group.vouch = vouch));
    }
    for (const count of [5, 90, 3000]) {
      const index = create(entry, count);
      entry.Index.fromBytes(index.toBytes(), { backend });
      entry.explore(index);
      entry.Index.fromBytes(index.toBytes(), { backend });
    }
    expect(new Set(verdicts)).toEqual(new Set([1]));
  });
});
