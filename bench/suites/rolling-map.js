// A map of the last ten frames of a lidar, kept up by changes against building it afresh.
import { KdTree, MutableKdTree } from '../../bundles/node/index.mjs';
import { seededRandom } from '../harness/data.js';
import { scans } from '../harness/scans.js';
import { checkAgreement, milliseconds } from '../harness/timing.js';

const [FRAMES, FRAME_SIZE, STEPS] = [10, 20_000, 30];
const OPTIONS = { dimensions: 3, precision: 'float32', threads: 1 };

/** Points drawn from a scan, in its order, as if the sensor stood `x` farther on. */
function frameOf(scan, x, seed) {
  const random = seededRandom(seed);
  const frame = new Float32Array(3 * FRAME_SIZE);
  for (let row = 0; row < FRAME_SIZE; row++) {
    const from = 3 * Math.floor(((row + random()) * scan.length) / frame.length);
    frame.set([scan[from] + x, scan[from + 1], scan[from + 2]], 3 * row);
  }
  return frame;
}

function joined(frames) {
  const points = new Float32Array(3 * FRAME_SIZE * frames.length);
  frames.forEach((frame, at) => points.set(frame, at * frame.length));
  return points;
}

export default async function (report, { files }) {
  const [{ name, points }] = await scans(files);
  for (const [sensor, metresPerFrame] of [
    ['standing', 0],
    ['at 1 m a frame', 1],
    ['at 10 m a frame', 10],
  ]) {
    const title = `${name}, map of ${FRAMES} frames of 20k, sensor ${sensor}`;
    if (!report.wants(title)) continue;
    // The first run also warms up, and each run goes on where the last one ended.
    const runs = 3;
    const frames = Array.from({ length: FRAMES + runs * STEPS }, (_, at) =>
      frameOf(points, at * metresPerFrame, at),
    );
    const map = new MutableKdTree([], OPTIONS);
    const held = frames.slice(0, FRAMES).map((frame) => map.addAll(frame));
    let next = FRAMES;
    const roll = () => {
      for (let step = 0; step < STEPS; step++) {
        map.removeAll(held.shift());
        held.push(map.addAll(frames[next++]));
      }
    };
    const value = milliseconds(roll, runs) / STEPS;
    const last = joined(frames.slice(-FRAMES));
    const peer = 'building a KdTree of all ten';
    report.row({
      work: `${title}: one in and one out`,
      unit: 'ms',
      value,
      peers: [{ name: peer, value: milliseconds(() => new KdTree(last, OPTIONS)), target: 1 }],
    });

    const queries = frameOf(points, frames.length * metresPerFrame, -1);
    const fresh = new KdTree(last, OPTIONS);
    const search = (index) => index.nearestBatch(queries, { threads: 1 }).distances;
    checkAgreement(peer, search(fresh), search(map));
    report.row({
      work: `${title}: nearest for a new frame`,
      unit: 'ms',
      value: milliseconds(() => search(map)),
      peers: [{ name: 'a fresh KdTree', value: milliseconds(() => search(fresh)) }],
    });
  }
}
