// ASPRS LAS 1.0 to 1.5, point formats 0 to 10.
import { chooseAxes, picksColumns } from '../../axes.js';
import { counted, warnOrThrow, warnOfDegrees } from '../../warnings.js';
import { type Settings, warn } from '../../options.js';
import { gather, type RecordLayout } from '../../records.js';
import { distinctNames } from '../../../table/index.js';
import type { Source } from '../../bytes/source.js';
import type { OpenFile } from '../../open-file.js';
import type { Reading } from '../../format.js';
import type { Origin } from '../../origin.js';
import { recordReading } from '../../clouds/reading.js';
import { crsOf } from './crs.js';
import { coordinateFields, extraFields, flagFields, scalesOf, standardFields } from './fields.js';
import { type LasHeader, readExtendedRecords, readHeader } from './header.js';
import { allRecords } from '../../clouds/surplus.js';

/** Whether records lie within the header's bounds, which other bytes would not. */
function withinBounds(records: Buffer, header: LasHeader, layout: RecordLayout): boolean {
  return scalesOf(header).every(([step], axis) => {
    const [max, min] = [179, 187].map((at) => header.bytes.readDoubleLE(at + 16 * axis));
    const values = gather(records, layout, [axis]);
    return values.every((value) => value >= min - step && value <= max + step);
  });
}

function plainRecords(
  source: Source,
  header: LasHeader,
  layout: RecordLayout,
  settings: Settings,
): AsyncIterable<Buffer> {
  const { counts, stride, pointsAt, pointsEnd } = header;
  // Where two counts disagree, the length of the data shows which is right.
  const count = Math.min(...counts);
  if (pointsEnd !== undefined && pointsAt + count * stride > pointsEnd)
    throw source.truncated(`${count} points`);
  const unfinished = count === 0 || counts.length > 1;
  return allRecords(source, settings, {
    count,
    stride,
    noun: 'point',
    end: pointsEnd,
    belong: (records) => unfinished || withinBounds(records, header, layout),
  });
}

function countWithheld(records: Buffer, { pointFormat, stride }: LasHeader): number {
  const bit = pointFormat < 6 ? 7 : 2;
  let count = 0;
  for (let at = 15; at < records.length; at += stride) count += (records[at] >> bit) & 1;
  return count;
}

export async function open({ source }: OpenFile, settings: Settings): Promise<Reading> {
  const header = await readHeader(source);
  const { counts, stride, pointFormat } = header;
  const unscaled = scalesOf(header).findIndex((scale) => !scale.every(Number.isFinite));
  if (unscaled >= 0)
    throw source.error(`the scale or offset of ${'xyz'[unscaled]} is not a number`);
  if (counts.length > 1) {
    const problem = `the header has two counts of points, ${counts.join(' and ')}`;
    warnOrThrow(source, settings, problem, 'the first is taken, unless the data shows otherwise');
  }
  const standard = [...coordinateFields(header), ...standardFields(pointFormat)];
  const extras = extraFields(header);
  const named = [...standard, ...extras, ...flagFields(pointFormat)];
  const columns = distinctNames(named.map(([name]) => name));
  const fields = named.map(([, field]) => field);
  const layout: RecordLayout = { kind: 'records', stride, littleEndian: true, fields };
  const chosen = picksColumns(settings) || settings.z !== undefined;
  const axes = chooseAxes(
    source,
    (chosen ? named : standard).map(([name]) => name),
    settings,
  );
  const origin: Origin = { axes: axes.columns, las: header };

  async function declareCrs(): Promise<boolean> {
    const crs = await crsOf(header);
    origin.crs = crs?.text;
    origin.metresPerUnit = crs?.metresPerUnit;
    return crs?.degrees ?? false;
  }
  await declareCrs();

  async function* records(): AsyncGenerator<Buffer, void> {
    let withheld = 0;
    for await (const bytes of header.compressed
      ? (await import('./laz.js')).lazRecords(source, header, settings)
      : plainRecords(source, header, layout, settings)) {
      withheld += countWithheld(bytes, header);
      yield bytes;
    }
    if (!(await readExtendedRecords(source, header)))
      warnOrThrow(
        source,
        settings,
        'the records after the points are damaged',
        'a coordinate system in them is lost',
      );
    for (const [name, field] of extraFields(header).slice(extras.length)) {
      columns.push(...distinctNames([...columns, name]).slice(-1));
      fields.push(field);
    }
    if ((await declareCrs()) && !chosen) warnOfDegrees(source, settings, 'are');
    if (withheld > 0)
      warn(
        settings,
        `${source.name}: it marks ${counted(withheld, 'point')} as withheld, which means deleted; they are read all the same, with 1 in the column "withheld"`,
      );
  }
  return { ...recordReading(columns, layout, axes, records()), origin };
}
