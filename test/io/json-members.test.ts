import { expect, it } from 'vitest';
import { MemberSplitter } from '../../dist/io/text/json-members.js';

const TEXT = String.raw`{"a":"[{\"","features":[{"b":"}\\"},[{"c":1}],{"d":[{"é":2}]},{"bad"}]}`;

it('parses the members that a chunk holds whole, and passes on all else, wherever it is cut', () => {
  const bytes = Buffer.from(TEXT);
  for (let cut = 0; cut <= bytes.length; cut++) {
    const splitter = new MemberSplitter(2);
    const pieces = [bytes.subarray(0, cut), bytes.subarray(cut)].flatMap((chunk) =>
      splitter.split(chunk),
    );
    const again = pieces.map(({ text, object }) => text ?? Buffer.from(JSON.stringify(object)));
    expect(Buffer.concat(again).toString()).toBe(TEXT);
    const objects = pieces.flatMap(({ object }) => object ?? []);
    expect([{ b: '}\\' }, { d: [{ é: 2 }] }]).toEqual(expect.arrayContaining(objects));
    expect(objects.length).toBeGreaterThanOrEqual(cut === 0 ? 2 : 1);
  }
});
