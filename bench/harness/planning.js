// The robots of the planning suites, and how one short job is timed.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { SphereRobot } from '../../bundles/node/index.mjs';
import { readUrdf } from '../../bundles/node/io.mjs';
import { readProblems } from './problems.js';
import { robotAndProblems } from './robots.js';

const RUNS = 3;
/** Longer work is run once, since an interruption changes it little. */
const REPEATED_MILLISECONDS = 5;

const inSamples = (file) => join(process.env.ORTHANT_SAMPLES ?? '', 'robot', file);

export const hasSamples = () => existsSync(inSamples('panda.srdf'));

/** The Fetch's SRDF names links that its URDF lacks, which is a warning. */
export const sampleModel = (urdf, srdf) =>
  readUrdf(inSamples(urdf), { srdf: srdf && inSamples(srdf), onWarning: () => {} });

/** The Panda, the UR5 and the Fetch under ORTHANT_SAMPLES, else what `robotAndProblems` gives. */
export async function sampleRobots(files) {
  if (files.length > 0 || !hasSamples()) {
    const own = await robotAndProblems(files);
    return [{ ...own, name: own.model.name ?? 'arm' }];
  }
  const load = async (name) => {
    const model = await sampleModel(`${name}_spherized.urdf`, `${name}.srdf`);
    // The spheres of these two overlap in every configuration.
    if (name === 'ur5') model.disabledPairs.push(['wrist_2_link', 'fts_robotside']);
    const problems = readProblems(inSamples(`${name}_problems.json.gz`));
    return { name, model, problems, robot: new SphereRobot(model, { joints: problems[0].joints }) };
  };
  return Promise.all(['panda', 'ur5', 'fetch'].map(load));
}

export function cpuMilliseconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The result of `work`, with its first and its best time in milliseconds. */
export function timed(work) {
  const times = [];
  let result;
  do {
    const [used, began] = [cpuMilliseconds(), performance.now()];
    result = work();
    // The clock counts the turns of other programs, and CPU time those of V8's own threads.
    times.push(Math.min(performance.now() - began, cpuMilliseconds() - used));
  } while (times.length < RUNS && times[0] < REPEATED_MILLISECONDS);
  return { result, first: times[0], time: Math.min(...times) };
}

/** Both are `undefined` for no values. */
export const quantile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];
export const mean = (values) =>
  values.length === 0 ? undefined : values.reduce((a, b) => a + b) / values.length;
