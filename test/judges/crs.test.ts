// ORTHANT_JUDGE_SYSTEMS=0 compares every system, which takes about half an hour.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { declaredCrs, transformation } from '../../dist/io/crs/index.js';

const { ORTHANT_PYTHON, ORTHANT_JUDGE_SYSTEMS: COUNT = '24' } = process.env;
const SCRIPT = fileURLToPath(new URL('crs.py', import.meta.url));

function metresBetween([x0, y0], [x1, y1]) {
  const turn = ((x1 - x0 + 540) % 360) - 180;
  return 111_195 * Math.hypot(turn * Math.cos((y0 * Math.PI) / 180), y1 - y0);
}

async function compare(target, ...spellings) {
  const python = spawn(ORTHANT_PYTHON, [SCRIPT, target, COUNT, '1', ...spellings]);
  const closed = once(python, 'close');
  const [differences, seen] = [[], new Set()];
  for await (const line of createInterface({ input: python.stdout })) {
    const { spelling, text, to, position, degrees } = JSON.parse(line);
    const way = await transformation(await declaredCrs(text), await declaredCrs(to));
    way.apply(position, 2);
    const metres = metresBetween(position, degrees);
    // Degrees on a modern datum keep their digits, and one projection is kept on its sphere.
    const isMeant = way.moves ? /programs disagree/.test(way.caveat) : metres <= 5;
    if (!(metres < 0.005) && !isMeant) differences.push({ text, metres });
    seen.add(spelling);
  }
  return { differences, spellings: seen.size, status: (await closed)[0] };
}

it(
  'projects as pyproj does, in each spelling and with a parameter changed or left out',
  async () => expect(await compare('base')).toEqual({ differences: [], spellings: 8, status: 0 }),
  COUNT === '24' ? undefined : 0,
);

it(
  'shifts datums as pyproj does',
  async () =>
    expect(await compare('wgs84', 'code')).toEqual({ differences: [], spellings: 1, status: 0 }),
  COUNT === '24' ? undefined : 0,
);
