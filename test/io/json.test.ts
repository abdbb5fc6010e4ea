import { expect, it } from 'vitest';
import { readFeatures } from '../../dist/io/index.js';
import { dribble, feature, point, text } from './fixtures.js';
import { load, read } from './reading.js';

const featureWith = (properties, id = '') =>
  `{"type":"Feature",${id}"properties":${properties},"geometry":{"type":"Point","coordinates":[8.5,47.3]}}`;
const layouts = (member) => [member, `{"type":"FeatureCollection","features":[\n${member}]}`];

it('keeps the digits of long integers', async () => {
  const properties =
    '{"h3":617700169958293503,"near":[-617700169958293505],"big":1.5e17,"text":":617700169958293503"}';
  const expected = {
    h3: '617700169958293503',
    near: ['-617700169958293505'],
    big: 1.5e17,
    text: ':617700169958293503',
  };
  for (const content of layouts(featureWith(properties))) {
    expect((await read(content)).rows).toEqual([expected]);
    expect((await readFeatures(text(content)))[0].properties).toEqual(expected);
    expect((await load(content)).table.column(0).values[0]).toBe(617700169958293503n);
  }
});

it('keeps both the id of a feature and a property of that name', async () => {
  expect((await read(featureWith('{"id":"A","n":1}', '"id":7,'))).rows).toEqual([
    { id: 'A', n: 1, feature_id: 7 },
  ]);
  expect((await read(featureWith('{"id":7}', '"id":7,'))).columns).toEqual(['id']);
});

it('reads NaN and Infinity, wherever a chunk ends', async () => {
  for (const content of layouts(
    featureWith('{"a":NaN,"b":[-Infinity,Infinity],"c":"\\" NaN \\\\","d":null}'),
  )) {
    for (const step of [1, 2, 5, 999]) {
      // More than is read ahead to tell the format.
      const input = (async function* () {
        yield Buffer.alloc(2 ** 20 - 20, ' ');
        yield* dribble(text(content), step);
      })();
      const [{ properties }] = await readFeatures(input, { format: 'geojson' });
      expect(properties).toEqual({ a: null, b: [-Infinity, Infinity], c: '" NaN \\', d: null });
    }
  }
});

it('reads sequences of indented features, and names the line of a broken one', async () => {
  const features = [feature(point(1, 2), { a: '}' }), feature(point(3, 4))];
  for (const separator of ['\x1e', '']) {
    const content = features
      .map((each) => `${separator}${JSON.stringify(each, null, 2)}\n`)
      .join('');
    expect(await readFeatures(text(content), { format: 'ndjson' })).toEqual(features);
    await expect(readFeatures(text(content.slice(0, -3)), { format: 'ndjson' })).rejects.toThrow(
      /line 14 /,
    );
  }
});
