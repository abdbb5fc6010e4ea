import * as planning from 'orthant/planning';
import { expect, it } from 'vitest';
import { puck, sceneOf, shelfScene, wall } from './scenes.js';

const { robot, world, left, right } = shelfScene();
const raw = planning.planPath(robot, left, right, world, { shorten: false }).path;
const calls = {
  planPath: () => [[...left], [...right]],
  shortenPath: () => [structuredClone(raw)],
  solveIk: () => [{ link: 'link7', pose: [0.5, 0.3, 0.5] }],
};

it.each(Object.entries(calls))('%s has a twin that copies its input', async (name, makeInput) => {
  const expected = planning[name](robot, ...makeInput(), world, { seed: 2 });
  const input = makeInput();
  const pending = planning[`${name}Async`](robot, ...input, world, { seed: 2 });
  for (const value of input) (value.pose ?? value).fill(NaN);
  expect(await pending).toEqual(expected);
});

it.each(Object.entries(calls))('the twin of %s rejects', async (name, makeInput) => {
  const call = (options) => planning[`${name}Async`](robot, ...makeInput(), world, options);
  const reason = new RangeError('too late');
  await expect(call({ signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
  await expect(call({ signal: 1 })).rejects.toMatchObject({ code: 'ERR_INVALID_TYPE' });
  await expect(call({ sead: 1 })).rejects.toMatchObject({ code: 'ERR_UNKNOWN_OPTION' });
});

it('lets timers run during an endless search, and hears their abort', async () => {
  const { robot, world } = sceneOf(puck(10, 0.1), [wall(5, -1, 6, 11)]);
  const controller = new AbortController();
  const options = { maxSamples: Infinity, signal: controller.signal };
  const pending = planning.planPathAsync(robot, [1, 1], [9, 9], world, options);
  for (let ticks = 0; ticks < 3; ticks++) await new Promise((done) => setTimeout(done, 1));
  controller.abort();
  await expect(pending).rejects.toMatchObject({ name: 'AbortError' });
});

it('keeps searches apart that take turns', async () => {
  // Each takes many turns on this backend.
  const slow = { backend: 'js' };
  const maze = [3, 5, 7].map((x) => wall(x, x === 5 ? 0.3 : -1, x + 0.01, x === 5 ? 11 : 9.7));
  const [arm, ball] = [shelfScene(slow), sceneOf(puck(10, 0.1), maze, slow)];
  const jobs = [1, 2].flatMap((seed) => [
    [arm.robot, left, right, arm.world, { seed, step: 0.01 }],
    [ball.robot, [1, 1], [9, 1], ball.world, { seed, step: 0.002 }],
  ]);
  const plans = await Promise.all(jobs.map((job) => planning.planPathAsync(...job)));
  expect(plans).toEqual(jobs.map((job) => planning.planPath(...job)));
});
