import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './cache.js';

export const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en-US');

/** Prints the rows of one suite as they come, and saves them as JSON. */
export class Report {
  rows = [];

  constructor(suite, only) {
    this.suite = suite;
    this.only = only;
    console.log(`\n${suite}`);
  }

  /** Whether `--only` asks for the group of rows with this title. */
  wants(title) {
    return this.only.test(title);
  }

  /**
   * One piece of work, where less is better. `peers` is a list of `{ name, value, target? }`;
   * those that were skipped have no value. `allCores` is Orthant's figure with every thread.
   */
  row({ work, unit, value, allCores, peers = [] }) {
    const compared = peers
      .filter((peer) => peer.value !== undefined)
      .map((peer) => ({ ...peer, ratio: peer.value / value }));
    this.rows.push({ work, unit, value, allCores, peers: compared });
    const threaded = allCores
      ? `; all cores ${figure(allCores)} (${figure(value / allCores)}x)`
      : '';
    console.log(`  ${work}: ${figure(value)} ${unit}${threaded}`);
    for (const { name, value, ratio, target } of compared) {
      const verdict = target ? `, target ${target}x ${ratio >= target ? 'met' : 'MISSED'}` : '';
      console.log(`      ${figure(ratio)}x ${name} (${figure(value)} ${unit})${verdict}`);
    }
  }

  /** A figure that is held against a ceiling, not a peer. */
  ceiling({ work, unit, value, most }) {
    this.rows.push({ work, unit, value, most, peers: [] });
    console.log(
      `  ${work}: ${figure(value)} ${unit}, at most ${most} ${value <= most ? 'met' : 'MISSED'}`,
    );
  }

  /** Times in nanoseconds as `[value, time]`, whose steepest rise from one to the next has a ceiling. */
  curve({ name, varied, points, most }) {
    const rises = points.slice(1).map(([, time], at) => time / points[at][1]);
    const value = Math.max(...rises);
    const at = rises.indexOf(value);
    const work = `${name}, ${varied}: steepest step, ${points[at][0]} to ${points[at + 1][0]}`;
    this.ceiling({ work, unit: 'x', value, most });
    this.rows.at(-1).curve = { name, varied, points };
    console.log(`      ${points.map(([x, time]) => `${x}: ${figure(time)}`).join('; ')}`);
  }

  /** Only a whole suite is saved, so that the published tables are never partial. */
  save() {
    if (!this.only.test('')) return;
    writeFileSync(join(cacheFolder('results'), `${this.suite}.json`), JSON.stringify(this.rows));
  }
}
