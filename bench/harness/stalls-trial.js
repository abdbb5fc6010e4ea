// `node stalls-trial.js FEATURES EDITS`: the pauses and memory of a FeatureIndex, in a process of its own.
import { FeatureIndex, GeometryArray } from '../../bundles/node/index.mjs';
import { buildingMaker } from './buildings.js';
import { around, seededRandom } from './data.js';

const [features, edits] = process.argv.slice(2).map(Number);
const building = buildingMaker(1);
const random = seededRandom(2);
const nextTurn = () => new Promise(setImmediate);

async function settledMemory() {
  for (let round = 0; round < 2; round++) {
    globalThis.gc();
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  return process.memoryUsage.rss();
}

/** The longest time for which the event loop stood still during some work, and its result. */
async function stallOf(work) {
  let [longest, last, done] = [0, performance.now(), false];
  const result = work().finally(() => (done = true));
  while (!done) {
    await new Promise((resolve) => setTimeout(resolve));
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  }
  return [longest, await result];
}

function* buildings(count) {
  for (let made = 0; made < count; made++) yield building();
}

const [iteratorStall] = await stallOf(() => FeatureIndex.buildAsync(buildings(features)));
const shapes = GeometryArray.concat(
  Array.from({ length: 100 }, () => GeometryArray.fromGeoJson([...buildings(features / 100)])),
);
const bare = await settledMemory();
const [arrayStall, index] = await stallOf(() => FeatureIndex.buildAsync(shapes));
const built = await settledMemory();

// The shapes of the edits are few and are moved about, so that the collector's pauses are the index's own.
const stock = [...buildings(64)];
function movedBuilding(edit) {
  const shape = stock[edit % stock.length];
  const [ring] = shape.coordinates;
  const [dx, dy] = [20 * random() - ring[0][0], 40 + 15 * random() - ring[0][1]];
  // The last position of a ring is the first one itself.
  for (let at = 1; at < ring.length; at++) {
    ring[at][0] += dx;
    ring[at][1] += dy;
  }
  return shape;
}

const positions = around(Float64Array.of(0, 40, 20, 55), 2, 20_000, 3);
let [running, longest, total, peak] = [0, 0, 0, 0];
for (let edit = 0; edit < edits; edit++) {
  if (edit % 100 === 0) {
    await nextTurn();
    peak = Math.max(peak, process.memoryUsage.rss());
    if (running < 2) {
      running++;
      void index.containingBatchAsync(positions, { threads: 1 }).then(() => running--);
    }
  }
  const [shape, id, roll] = [movedBuilding(edit), Math.floor(random() * features), random()];
  const start = performance.now();
  if (roll < 0.6 && index.has(id)) index.update(id, shape);
  else if (roll < 0.8) index.add(shape);
  else index.remove(id);
  const time = performance.now() - start;
  longest = Math.max(longest, time);
  total += time;
}
const memory = (peak - bare) / (built - bare);
// The shapes count on both sides of that ratio only while they are alive.
console.log(
  JSON.stringify({
    iteratorStall,
    arrayStall,
    longest,
    mean: total / edits,
    memory,
    rows: shapes.length,
  }),
);
