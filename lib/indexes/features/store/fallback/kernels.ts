import type { Fallback } from '../../../../core/backend/kernel.js';
import { MAX_COORDINATE, NO_ID } from '../../../../core/base/limits.js';
import { type Async, type MaybePromise, runSteps } from '../../../../core/scheduling/jobs.js';
import { boxOfPart, writeNodes } from '../../boxes.js';
import { FIRST_NODE, FIRST_VERTEX, type Layout, layoutOf } from '../../layout.js';
import { IS_OPEN, type StoreKernel, STRAYS } from '../kernel.js';

/** The paths or parts between two chances to pause. */
const STEP = 64;

function flagsOf(xy: Float64Array, begin: number, end: number, geographic: boolean): number {
  if (begin === end) return 0;
  const flags = xy[begin] === xy[end - 2] && xy[begin + 1] === xy[end - 1] ? 0 : IS_OPEN;
  for (let at = begin, before = xy[begin]; at < end; before = xy[at], at += 2) {
    const x = xy[at];
    const y = Math.abs(xy[at + 1]);
    const isPlain = geographic
      ? x >= -180 && x < 180 && y <= 90 && Math.abs(x - before) <= 180
      : Math.abs(x) <= MAX_COORDINATE.float64 && y <= MAX_COORDINATE.float64;
    if (!isPlain) return flags | STRAYS;
  }
  return flags;
}

function fillPart(layout: Layout, part: number, xy: Float64Array, source: number): void {
  const { xs, ys } = layout;
  const first = layout.word(part, FIRST_VERTEX);
  const end = layout.endOf(part);
  for (let at = first, from = 2 * source; at < end && source !== NO_ID; at++) {
    xs[at] = xy[from++];
    ys[at] = xy[from++];
  }
  writeNodes(layout, first, end, layout.nodes, layout.word(part, FIRST_NODE));
}

function* inSteps(count: number, visit: (at: number) => void): Generator<void, void> {
  for (let at = 0; at < count; at++) {
    visit(at);
    if (at % STEP === 0) yield;
  }
}

function forEach(count: number, async: Async, visit: (at: number) => void): MaybePromise<void> {
  if (async) return runSteps(inSteps(count, visit), async);
  for (let at = 0; at < count; at++) visit(at);
}

export const storeFallback: Fallback<StoreKernel> = {
  group: 'featureStore',
  kernel: {
    surveyPaths: (xy, pathOffsets, count, geographic, flags, _threads, async) =>
      forEach(count, async, (path) => {
        flags[path] = flagsOf(xy, 2 * pathOffsets[path], 2 * pathOffsets[path + 1], geographic);
      }),

    fillParts(bytes, first, count, xy, sources, boxes, _threads, async) {
      const layout = layoutOf(bytes);
      return forEach(count, async, (at) => {
        fillPart(layout, first + at, xy, sources[at]);
        const box = boxOfPart(layout, first + at);
        for (let bound = 0; bound < 4; bound++) boxes[4 * at + bound] = box[bound];
      });
    },
  },
};
