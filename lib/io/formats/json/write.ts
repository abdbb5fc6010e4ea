// NDJSON and GeoJSON. Objects are spelled by hand, as a real one would move names such as "2020" to the front.
import { jsonText } from '../../../table/exact-json.js';
import { type Batch, type Column, isNull, valueAt } from '../../../table/index.js';
import { codeOf, type Crs, WGS84 } from '../../crs/crs.js';
import type { ColumnGroup, WriterModule } from '../../format.js';
import { TextBuffer } from '../../text/text-buffer.js';

/** Gives `"name":value` for a row, or nothing if the row lacks the property. */
type Member = (row: number) => string | undefined;

function memberOf(name: string, column: Column): Member {
  const key = `${JSON.stringify(name)}:`;
  return (row) => {
    const value = valueAt(column, row);
    return value === undefined ? undefined : key + jsonText(value);
  };
}

function objectOf(members: Member[], row: number): string {
  let text = '';
  for (const member of members) {
    const own = member(row);
    if (own !== undefined) text += text ? `,${own}` : own;
  }
  return `{${text}}`;
}

function membersOf(batch: Batch, groups: ColumnGroup[] = []): Member[] {
  const { schema } = batch;
  const columns = batch.columns();
  const members = schema.flatMap(({ name, group }, place) =>
    group && groups.length > 0 ? [] : memberOf(name, columns[place]),
  );
  groups.forEach(({ name, after, key }, earlier) => {
    const inner = schema.flatMap(({ group }, place) =>
      group?.name === name ? memberOf(group.member, columns[place]) : [],
    );
    const isAbsent = (row: number): boolean => key !== undefined && isNull(columns[key], row);
    members.splice(
      after + earlier,
      0,
      (row) => `"${name}":${isAbsent(row) ? 'null' : objectOf(inner, row)}`,
    );
  });
  return members;
}

const geometryOf = ({ geometry }: Batch, row: number): string =>
  `"geometry":${JSON.stringify(geometry?.get(row) ?? null)}`;

const featureOf = (batch: Batch, members: Member[], row: number): string =>
  `{"type":"Feature",${geometryOf(batch, row)},"properties":${objectOf(members, row)}}`;

export const ndjson: WriterModule<Uint8Array> = {
  takesNewColumns: true,
  encoder({ groups, hasGeometry, asFeatures }) {
    const out = new TextBuffer();
    return (batch) => {
      const members = membersOf(batch, groups);
      if (hasGeometry && !asFeatures) members.push((row) => geometryOf(batch, row));
      for (let row = 0; row < batch.length; row++)
        out.text(`${asFeatures ? featureOf(batch, members, row) : objectOf(members, row)}\n`);
      return out.take();
    };
  },
  appender: (_, { write }) => ({ append: write, end: () => Promise.resolve() }),
};

/** The member of GeoJSON 2008, which GDAL still reads and writes for projected data. */
function crsMember(crs: Crs | undefined): string {
  if (!crs || crs.name === WGS84.name) return '';
  const code = codeOf(crs);
  const name =
    code?.authority === 'EPSG'
      ? `urn:ogc:def:crs:EPSG::${code.code}`
      : (crs.wkt ?? crs.definition ?? crs.name);
  return `"crs":${JSON.stringify({ type: 'name', properties: { name } })},`;
}

export const geojson: WriterModule<Uint8Array> = {
  takesNewColumns: true,
  encoder() {
    const out = new TextBuffer();
    return (batch) => {
      const members = membersOf(batch);
      for (let row = 0; row < batch.length; row++) out.text(`,\n${featureOf(batch, members, row)}`);
      return out.take();
    };
  },
  async appender({ crs }, { write }) {
    await write(`{"type":"FeatureCollection",${crsMember(crs)}"features":[`);
    let isFirst = true;
    return {
      async append(features) {
        // An encoder cannot know which feature is the first, so each starts with a comma.
        await write(isFirst ? features.subarray(1) : features);
        isFirst &&= features.length === 0;
      },
      end: () => write('\n]}\n'),
    };
  },
};
