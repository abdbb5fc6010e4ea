import { COLLIDES, FREE, MAX_SAMPLES, TOO_LONG } from '../kernel.js';
import type { Check } from './check.js';
import type { Kinematics } from './kinematics.js';

const FIRST_STRETCHES = 8;
const SPLIT = 4;
const SHARE_OF_MARGIN = 0.9;

/** A straight line in joint space. native/robot/motion.hpp explains the steps. */
export class Motion {
  private readonly robot: Kinematics;

  constructor(
    private readonly posture: Check,
    private readonly from: ArrayLike<number>,
    private readonly to: ArrayLike<number>,
  ) {
    this.robot = posture.robot;
  }

  check(step: number, margin: number): number {
    return step > 0 ? this.checkSamples(step) : this.checkSweep(margin);
  }

  private checkSamples(step: number): number {
    const { from, to } = this;
    let squared = 0;
    for (let at = 0; at < from.length; at++) squared += (to[at] - from[at]) * (to[at] - from[at]);
    const gaps = Math.max(1, Math.ceil(Math.sqrt(squared) / step));
    if (!(gaps <= MAX_SAMPLES)) return TOO_LONG;
    const stride = Math.ceil((gaps + 1) / FIRST_STRETCHES);
    for (let pass = 0; pass < stride; pass++) {
      for (let sample = gaps - pass; sample >= 0; sample -= stride) {
        this.moveTo(sample / gaps);
        if (this.posture.collides()) return COLLIDES;
      }
    }
    return FREE;
  }

  private checkSweep(margin: number): number {
    const { travels, rounding } = this.measure();
    const longest = travels.reduce((a, b) => Math.max(a, b), 0);
    const count = Math.max(1, Math.ceil(longest / (2 * SHARE_OF_MARGIN * margin)));
    if (!(count <= MAX_SAMPLES)) return TOO_LONG;
    const stretches: [begin: number, end: number][] = [];
    const split = (begin: number, end: number, parts: number): void => {
      const length = Math.ceil((end - begin) / parts);
      for (; begin < end; begin += length) stretches.push([begin, Math.min(end, begin + length)]);
    };
    split(0, count, FIRST_STRETCHES);
    if (count > FIRST_STRETCHES) for (const [, end] of [...stretches]) split(end - 1, end, 1);
    for (let stretch; (stretch = stretches.pop());) {
      const [begin, end] = stretch;
      this.moveTo((begin + end) / (2 * count));
      const share = (end - begin) / (2 * count);
      if (!this.posture.collides({ travels, share, rounding })) continue;
      if (end - begin === 1) return COLLIDES;
      split(begin, end, SPLIT);
    }
    return FREE;
  }

  private moveTo(time: number): void {
    const { robot, from, to } = this;
    for (let at = 0; at < from.length; at++) robot.q[at] = from[at] * (1 - time) + to[at] * time;
  }

  private measure(): { travels: Float64Array; rounding: number } {
    const { table } = this.robot;
    const { frames, drives, groups, levers, pairs, pairLevers } = table;
    const changes = new Float64Array(frames.length / 3);
    const slides = new Float64Array(changes.length);
    const chains = new Float64Array(changes.length);
    for (let frame = 1; frame < changes.length; frame++) {
      const [first, last] = [this.from, this.to].map(
        (q) => drives[3 * frame] * q[frames[3 * frame + 1]] + drives[3 * frame + 1],
      );
      changes[frame] = Math.abs(last - first);
      if (frames[3 * frame + 2]) slides[frame] = Math.max(Math.abs(first), Math.abs(last));
      chains[frame] = chains[frames[3 * frame]] + drives[3 * frame + 2] + slides[frame];
    }
    const travelOf = (
      group: number,
      within: number,
      fromAxis: number,
      fromOrigin: number,
    ): number => {
      let first = groups[3 * group];
      while (frames[3 * first] > within) first = frames[3 * first];
      const head = fromOrigin + slides[first] - chains[first];
      let [travel, lever, reach] = [0, levers[2 * group], levers[2 * group + 1]];
      for (let frame = groups[3 * group]; frame > within; frame = frames[3 * frame]) {
        lever = Math.min(lever, frame === first ? fromAxis : head + chains[frame]);
        travel += changes[frame] * (frames[3 * frame + 2] ? 1 : lever);
        lever = reach += drives[3 * frame + 2] + slides[frame];
      }
      return travel;
    };
    const groupCount = groups.length / 3;
    const travels = new Float64Array(groupCount + pairs.length / 3);
    for (let group = 0; group < groupCount; group++)
      travels[group] = travelOf(group, 0, Infinity, Infinity);
    for (let pair = 0; pair < pairs.length / 3; pair++) {
      const sideOf = (group: number): number =>
        travelOf(group, pairs[3 * pair + 2], pairLevers[2 * pair], pairLevers[2 * pair + 1]);
      travels[groupCount + pair] = sideOf(pairs[3 * pair]) + sideOf(pairs[3 * pair + 1]);
    }
    const slid = slides.reduce((sum, length) => sum + length, 0);
    return { travels, rounding: table.rounding[0] + table.rounding[1] * slid };
  }
}
