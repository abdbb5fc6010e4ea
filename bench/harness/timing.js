/** The drivers in C++ and Rust time the same way: the best of this many runs, or more. */
export const RUNS = 5;

/** Short work is run again until this has passed, since a shared machine is slow in spells. */
const LEAST_MILLISECONDS = 600;

/** The collector goes on sweeping on another thread after `gc` returns, so this waits for it. */
function collectGarbage() {
  globalThis.gc?.();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60);
}

/** The best time of `work` in milliseconds. `runs` asks for just so many. */
export function milliseconds(work, runs) {
  let best = Infinity;
  // V8 drops optimised code when the last object of a class is collected, so one result stays.
  const kept = [];
  collectGarbage();
  const until = runs === undefined ? performance.now() + LEAST_MILLISECONDS : 0;
  for (let run = 0; run < (runs ?? RUNS) || performance.now() < until; run++) {
    const start = performance.now();
    kept[0] = work();
    best = Math.min(best, performance.now() - start);
  }
  return best;
}

/** The best time of `work` in nanoseconds for each of its `count` items. */
export function nanoseconds(count, work, runs) {
  return (milliseconds(work, runs) * 1e6) / count;
}

/** Times `ask(query)` over all queries. It returns a number, and `answers` has one for each. */
export function perCall(queries, ask, runs) {
  const answers = new Float64Array(queries.length);
  // A loop of its own for each contender, so that none runs on another's type feedback.
  const loop = new Function(
    'queries',
    'ask',
    'answers',
    `for (let i = 0; i < queries.length; i++) answers[i] = ask(queries[i]); // ${loops++}`,
  );
  return { value: nanoseconds(queries.length, () => loop(queries, ask, answers), runs), answers };
}
let loops = 0;

/** Throws unless a peer's answers equal Orthant's, within a relative tolerance. */
export function checkAgreement(peer, theirs, ours, tolerance = 0) {
  if (theirs.length !== ours.length)
    throw new Error(`${peer} gave ${theirs.length} answers, Orthant ${ours.length}`);
  for (let i = 0; i < ours.length; i++) {
    if (
      theirs[i] !== ours[i] &&
      !(Math.abs(theirs[i] - ours[i]) <= tolerance * Math.abs(ours[i]))
    ) {
      throw new Error(`${peer} disagrees at answer ${i}: ${theirs[i]}, Orthant ${ours[i]}`);
    }
  }
}
