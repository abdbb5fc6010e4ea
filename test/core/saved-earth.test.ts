import { describe, expect, it } from 'vitest';
import { runScript } from '../support/expectations.js';

const DATA = {
  GeoIndex: '[[0, 0], [1, 1]]',
  MutableGeoIndex: '[[0, 0], [1, 1]]',
  FeatureIndex: "{ type: 'Point', coordinates: [0, 0] }",
};

/** Each way to save with the option must warn when it is opened without, and nothing before it may. */
const SAVES = [
  'new Index(data, { earth }).toBytes()',
  '(await Index.buildAsync(data, { earth, shared: true })).clone().toBytes()',
  'Index.fromBytes(new Index(data, { shared: true }).toBytes(), { earth }).toBytes()',
];

describe.each(Object.entries(DATA))('a saved %s', (name, data) => {
  it.each(SAVES)('warns if it is opened without the earth of %s', async (save) => {
    const { stdout } = await runScript(`
      import { ${name} as Index } from 'orthant';
      import { wgs84 as earth } from 'orthant/wgs84';
      process.emitWarning = (message, { code }) => console.log(code);
      const data = ${data};
      const bytes = ${save};
      Index.fromBytes(bytes, { earth });
      Index.fromBytes(new Index(data).toBytes());
      Index.fromBytes(new Index(data).toBytes(), { earth });
      console.log('without');
      Index.fromBytes(bytes);
    `);
    expect(stdout).toBe('without\nORTHANT_EARTH\n');
  });
});
