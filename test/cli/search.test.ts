import { describe, expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { runNode } from '../support/expectations.js';

const AIRPORTS = 'node_modules/vega-datasets/data/airports.csv';
const orthant = (...args) => runNode(['dist/cli/main.js', ...args], { ORTHANT_BACKEND: '' });

describe('the command line', () => {
  it('finds the nearest airport to a negative longitude', async () => {
    const { stdout } = await orthant('nearest', AIRPORTS, '--lon', '-73.9', '--lat', '40.77');
    expect(stdout).toMatch(/^query,id,distance,iata.*\n0,\d+,2\d{3}\.\d+,LGA,/);
  });

  it('shows a query that has no match', async () => {
    const { stdout } = await orthant(
      'within',
      AIRPORTS,
      '--lon',
      '0',
      '--lat',
      '0',
      '--radius',
      '10',
    );
    expect(stdout).toMatch(/\n0,,/);
  });

  it('names the backend', async () => {
    expect((await orthant('backend')).stdout).toContain(backends[0]);
  });

  it('exits with 1 for bad data and 2 for bad usage', async () => {
    await expect(orthant('nearest', 'LICENSE', '--at', '1,2')).rejects.toHaveProperty('code', 1);
    await expect(orthant('nearest', AIRPORTS)).rejects.toHaveProperty('code', 2);
  });
});
