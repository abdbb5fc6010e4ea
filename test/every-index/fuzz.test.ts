import { FormatError } from 'orthant';
import { describe, expect, it } from 'vitest';
import { seal } from '../../dist/core/bytes/header.js';
import { backends } from '../support/backends.js';
import { expectDeliberate } from '../support/expectations.js';
import { seededRandom } from '../support/random.js';
import { catalog, create } from './catalog.js';

// The sanitizer run is what shows a stray read. ORTHANT_FUZZ_ROUNDS makes a longer hunt of it.
const ROUNDS = Number(process.env.ORTHANT_FUZZ_ROUNDS ?? 60);
const SEED = Number(process.env.ORTHANT_TEST_SEED ?? 1);

// Small counts and offsets, and the high words of NaN, infinite and huge floats.
const WORDS = [
  0, 1, 2, 7, 8, 33, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff, 0xfffffffe, 0x7f800000, 0xff800000,
  0x7fc00000, 0x7ff00000, 0x7f7fffff, 0x7fefffff,
];

/** Spares the magic, version, length and checksum, which the envelope tests cover. */
function damage(bytes, random) {
  const words = new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  const below = (count) => Math.floor(random() * count);
  for (let changes = 1 + below(2) * below(12); changes > 0; changes--) {
    const at =
      6 + below(random() < 0.25 ? 26 : (words.length - 6) * (random() < 0.5 ? random() : 1));
    const choices = [
      WORDS[below(WORDS.length)],
      words[at] + 1,
      words[at] - 1,
      words[at] ^ (1 << below(32)),
      words[below(words.length)],
    ];
    words.fill(choices[below(choices.length)], at, at + (random() < 0.1 ? below(64) + 1 : 1));
  }
}

function useFully(entry, index) {
  const { method, args } = entry.batch(20, 2);
  const uses = [() => entry.ask(index), () => index[method](...args), () => entry.explore(index)];
  return uses.flatMap((use) => {
    try {
      use();
      return [];
    } catch (error) {
      return [error];
    }
  });
}

describe.each(catalog)('fuzzing $name', { timeout: 2000 * ROUNDS }, (entry) => {
  const originals = [5, 90, 500].map((count) => create(entry, count).toBytes());
  const rounds = (run) => {
    const random = seededRandom(SEED);
    for (let round = 0; round < ROUNDS; round++) {
      run(
        originals[round % originals.length].slice(),
        backends[Math.floor(random() * backends.length)],
        random,
      );
    }
  };

  it('bytes with a valid checksum are refused, or safe to query', () => {
    let refused = 0;
    rounds((bytes, backend, random) => {
      damage(bytes, random);
      let index;
      try {
        index = entry.Index.fromBytes(seal(bytes), { backend });
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        return refused++;
      }
      // What opens is a sound index, though perhaps of another dimension or with other ids.
      for (const error of useFully(entry, index))
        expect(error.code, error.stack).toMatch(/^ERR_(?!FORMAT)/);
    });
    expect(refused).toBeGreaterThan(0);
  });

  it('every backend opens or refuses the same bytes', () => {
    rounds((bytes, _, random) => {
      damage(bytes, random);
      seal(bytes);
      const verdicts = backends.map((backend) => {
        try {
          return entry.Index.fromBytes(bytes, { backend }).size;
        } catch (error) {
          return error.code;
        }
      });
      expect(new Set(verdicts).size, verdicts.join()).toBe(1);
    });
  });

  it('bytes overwritten after opening give an answer or an exception', () => {
    rounds((bytes, backend, random) => {
      const index = entry.Index.fromBytes(bytes, { backend });
      damage(bytes, random);
      for (const error of useFully(entry, index)) expectDeliberate(error);
    });
    expect(entry.ask(entry.Index.fromBytes(originals[1]))).toEqual(
      entry.expected(entry.data(90, 1)),
    );
  });
});
