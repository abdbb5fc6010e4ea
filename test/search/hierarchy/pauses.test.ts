import { expect, it } from 'vitest';
import { Arranger, STEP } from '../../../dist/search/hierarchy/fallback/arrange.js';
import { seededRandom } from '../../support/random.js';

it('the TypeScript build pauses within a large split', () => {
  const count = 6 * STEP;
  const arranger = new Arranger(count, 3, true);
  const { boxes } = arranger;
  const random = seededRandom(1);
  for (let at = 0; at < boxes.length; at++) boxes[at] = at % 6 < 3 ? random() : boxes[at - 3];

  // Reads stand for time, which a busy machine would blur.
  let reads = 0;
  arranger.boxes = new Proxy(boxes, {
    get: (_, key) => (reads++, boxes[key]),
    set: (_, key, value) => Reflect.set(boxes, key, value),
  });
  const steps = arranger.run();
  while (reads < 60 * count) {
    const before = reads;
    steps.next();
    expect(reads - before).toBeLessThan(32 * STEP);
  }
});
