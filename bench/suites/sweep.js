// The search for cliffs: the time for each result, as one thing about a batch is varied.
import { SUBJECTS } from '../harness/sweep-subjects.js';

const [SIZE, DIMENSIONS, QUERIES] = [51_200, 3, 2048];

/** The best time of `ask(options)` in nanoseconds, for each of the `results(out)` that it gives. */
function timeEach(results, ask) {
  const options = { threads: 1, out: ask({ threads: 1 }) };
  let [best, repeats] = [Infinity, 1];
  for (let run = 0; run < 6; run++) {
    const start = performance.now();
    for (let repeat = 0; repeat < repeats; repeat++) ask(options);
    const each = (performance.now() - start) / repeats;
    best = Math.min(best, each);
    repeats = Math.ceil(4 / each);
  }
  return (best * 1e6) / results(options.out);
}

const doublings = (first, last, factor = 2) =>
  first > last ? [] : [first, ...doublings(first * factor, last, factor)];

function timePlain(subject, index, dimensions = DIMENSIONS, radius) {
  const batch = subject.queries(QUERIES, dimensions);
  return timeEach(
    () => QUERIES,
    (options) => subject.ask(index, batch, options, radius),
  );
}

/** Fewer where each query gives many results. */
const batchFor = (subject, results) =>
  subject.queries(Math.min(QUERIES, Math.ceil(1e5 / results)), DIMENSIONS);

/** `time(subject, index, value)` is given an index of the usual size. */
const SWEEPS = {
  k: {
    title: 'k',
    values: [1, 2, 4, 8, 12, 16, 17, 24, 32, 33, 48, 64, 96, 128, 256, 512, 1024],
    time(subject, index, k) {
      const batch = batchFor(subject, k);
      return timeEach(
        ({ ids }) => ids.length,
        (options) => index.kNearestBatch(batch, k, options),
      );
    },
  },
  radius: {
    title: 'hits within the radius',
    values: doublings(2, 2048),
    time(subject, index, hits) {
      const batch = batchFor(subject, hits);
      const farthest = index
        .kNearestBatch(batch, hits)
        .distances.filter((_, at) => (at + 1) % hits === 0);
      const radius = farthest.sort()[farthest.length >> 1];
      return timeEach(
        ({ ids }) => ids.length,
        (options) => index.withinBatch(batch, radius, options),
      );
    },
  },
  sphere: {
    title: 'radius of a sphere, in thousandths',
    values: [2.5, 5, 10, 19, 21, 40, 80, 160],
    time: (subject, index, radius) => timePlain(subject, index, DIMENSIONS, radius / 1000),
  },
  batch: {
    title: 'queries in a batch',
    values: doublings(1, 65_536, 4),
    time(subject, index, count) {
      // Other queries each time, or a small batch would find all its nodes in the cache.
      const all = subject.queries(Math.max(count, 4 * QUERIES), DIMENSIONS);
      const length = (all.length * count) / Math.max(count, 4 * QUERIES);
      const batches = Array.from({ length: all.length / length }, (_, at) =>
        all.subarray(at * length, (at + 1) * length),
      );
      let turn = 0;
      return timeEach(
        () => count,
        (options) => subject.ask(index, batches[turn++ % batches.length], options),
      );
    },
  },
  dimensions: {
    title: 'dimensions, time for each axis',
    values: [3, 4, 5, 6, 7, 8, 12, 16, 32, 64],
    time: (subject, _, dimensions) =>
      timePlain(subject, subject.make(SIZE, dimensions), dimensions) / dimensions,
  },
  size: {
    title: 'items in the index',
    values: doublings(100, 819_200),
    time: (subject, _, size) =>
      size > subject.largest ? undefined : timePlain(subject, subject.make(size, DIMENSIONS)),
  },
};

export default function (report) {
  for (const [name, subject] of Object.entries(SUBJECTS)) {
    const wanted = subject.sweeps.filter((sweep) =>
      report.wants(`${name}, ${SWEEPS[sweep].title}`),
    );
    const index = wanted.length > 0 && subject.make(SIZE, DIMENSIONS);
    for (const { title, values, time } of wanted.map((sweep) => SWEEPS[sweep])) {
      const measure = () => values.map((value) => time(subject, index, value));
      // Two passes, so that a moment's load on the machine is not taken for a step.
      const [first, second] = [measure(), measure()];
      const points = values
        .map((value, at) => [value, Math.min(first[at], second[at])])
        .filter(([, each]) => each > 0);
      report.curve({ name, varied: title, points, most: 2 });
    }
  }
}
