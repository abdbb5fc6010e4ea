import { describe, expect, it } from 'vitest';
import { readFeatures } from '../../../dist/io/index.js';
import { heard, zip } from './files.js';

const kml = (inner) => heard(readFeatures, `<kml><Document>${inner}</Document></kml>`);
const POINT = '<Point><coordinates>1,2</coordinates></Point>';
const line = (text) =>
  kml(`<Placemark><LineString><coordinates>${text}</coordinates></LineString></Placemark>`);

describe('KML', () => {
  it('types a field by the schema that its data names', async () => {
    const types = { a: 'int', b: 'string', c: 'bool' };
    const schemas = Object.entries(types).map(
      ([id, type]) => `<Schema id="${id}"><SimpleField name="code" type="${type}"/></Schema>`,
    );
    const placemarks = [
      ['#a', '00710'],
      ['#b', '00710'],
      ['#c', '1'],
      ['other.kml#a', '007'],
    ].map(
      ([url, code]) =>
        `<Placemark><ExtendedData><SchemaData schemaUrl="${url}"><SimpleData name="code">${code}</SimpleData></SchemaData></ExtendedData>${POINT}</Placemark>`,
    );
    const [features] = await kml([...schemas, ...placemarks].join(''));
    expect(features.map(({ properties }) => properties.code)).toEqual([710, '00710', true, '007']);
  });

  it('keeps the name of a placemark beside data of that name', async () => {
    const data = '<ExtendedData><Data name="name"><value>Bob</value></Data></ExtendedData>';
    const [[hut]] = await kml(`<Placemark><name>Hut</name>${data}${POINT}</Placemark>`);
    expect(hut.properties).toEqual({ name: 'Hut', data_name: 'Bob' });
  });

  it('follows links within its archive, once each, and no others', async () => {
    const link = (href) => `<NetworkLink><Link><href>${href}</href></Link></NetworkLink>`;
    const file = (...inner) => `<kml><Document>${inner.join('')}</Document></kml>`;
    const place = (id) => `<Placemark id="${id}">${POINT}</Placemark>`;
    const layers = {
      'layers/a.kml': file(place('a'), link('b.kml'), link('../doc.kml')),
      'layers/b.kml': file(place('b'), link('a.kml')),
    };
    const ids = async (...inner) => {
      const [features, warnings] = await heard(
        readFeatures,
        zip({ 'doc.kml': file(...inner), ...layers }),
      );
      return [features.map(({ id }) => id), /not fetched/.test(warnings)];
    };
    expect(await ids(link('layers/a.kml'))).toEqual([['a', 'b'], false]);
    expect(await ids(place('own'), link('missing.kml'))).toEqual([['own'], true]);
  });

  it.each(['Change', 'Create', 'Delete'])('has no feature for a %s in an update', async (verb) => {
    const update = `<Update><${verb}><Placemark targetId="p">${POINT}</Placemark></${verb}></Update>`;
    const [features] = await kml(`<Placemark id="p">${POINT}</Placemark><Tour>${update}</Tour>`);
    expect(features.map(({ id }) => id)).toEqual(['p']);
  });

  it.each([
    ['8.1,47.1 ,8.2,47.2 ,8.3,47.4', /^$/],
    ['8.1,47.1, 8.2,47.2, 8.3,47.4,', /^$/],
    ['8.1 , 47.1\n8.2, 47.2\n8.3 ,47.4', /^$/],
    ['8.1,47.1,8.2,47.2,8.3,47.4', /not parted/],
  ])('reads the coordinates %j', async (text, warning) => {
    const [[{ geometry }], warnings] = await line(text);
    expect(geometry.coordinates).toEqual([
      [8.1, 47.1],
      [8.2, 47.2],
      [8.3, 47.4],
    ]);
    expect(warnings).toMatch(warning);
  });

  it('tells triples from pairs, and says what it cannot make out', async () => {
    const [[{ geometry }]] = await line('8.1,47.1,0,8.2,47.2,0');
    expect(geometry.coordinates).toEqual([
      [8.1, 47.1, 0],
      [8.2, 47.2, 0],
    ]);
    const [[unread], warnings] = await line('8,1,47,1 8,2,47,2');
    expect([unread.geometry, warnings]).toEqual([
      null,
      expect.stringMatching(/line 1.*no geometry/),
    ]);
  });
});

describe('GPX', () => {
  const gpx = (inner) =>
    readFeatures(Buffer.from(`<gpx>\n<wpt lat="1" lon="2">${inner}</wpt></gpx>`));

  it("keeps an extension's elements apart from the point's own", async () => {
    const extensions =
      '<extensions><o:owner><o:name>Bob</o:name></o:owner><o:hr>90</o:hr></extensions>';
    const [{ properties, geometry }] = await gpx(`<o:ele>5</o:ele><name>Hut</name>${extensions}`);
    expect(properties).toEqual({ o_ele: 5, name: 'Hut', owner_name: 'Bob', hr: 90 });
    expect(geometry.coordinates).toEqual([2, 1]);
  });

  it.each(['Bed & board', 'B&B', 'B&B</name>\n<name>a;b'])(
    'names the bare ampersand of %j',
    (name) => expect(gpx(`<name>${name}</name>`)).rejects.toThrow(/bare "&".*line 2/),
  );
});
