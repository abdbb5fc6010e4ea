import type { Console } from '../console.js';
import { type Flags, lengthOf } from '../flags.js';
import { neighborSearch, suggestSurface } from '../neighbors.js';
import { loadForPoints, type Prepare, runSearch } from '../queries.js';

export default async function nearest(
  [path]: string[],
  flags: Flags,
  console: Console,
): Promise<void> {
  const whole = await loadForPoints(path, flags, console, { wantsFaces: flags.surface });
  const maxDistance =
    flags.maxDistance && lengthOf(flags.maxDistance, '--max-distance', whole.geographic);
  suggestSurface(whole, flags, console);
  const prepare: Prepare = (data) =>
    neighborSearch(data, { k: flags.k ?? 1, maxDistance }, flags, console);
  await runSearch(whole, { path: flags.queries }, prepare, flags, console);
}
