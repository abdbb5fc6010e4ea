// A folder of files with one schema, read as one table. A folder such as `year=2024` gives a column, as in Hive.
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { tryColumnOf } from '../table/builder.js';
import {
  Batch,
  type Column,
  columnOf,
  type ColumnSource,
  type Field,
  jsonColumn,
  namesOf,
  sameType,
  type Schema,
  take,
} from '../table/index.js';
import { converted, possibleTypes, preferredType } from '../table/infer.js';
import { exactValueAt } from '../table/values.js';
import { Source } from './bytes/source.js';
import type { Decode, Reading, Request, Split } from './format.js';
import { declarationOf } from './origin.js';
import { lookAhead } from './look-ahead.js';
import { listed, type OpenFile, Resources } from './open-file.js';
import { openFile } from './open.js';
import type { Settings } from './options.js';
import { formatNamed } from './registry.js';

/** What the folders of one file say of all its rows: a column of one value for each name. */
type Partition = Map<string, Column>;

/** How a member's batches become the folder's. It survives `postMessage`. */
interface Member {
  path: string;
  partition: Partition;
  crs?: string;
}

interface MemberSplit extends Split {
  member: Member;
  recipe: unknown;
  inner: Split;
}

const NULL_PARTITION = /^(__HIVE_DEFAULT_PARTITION__|NULL)$/;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The columns that folders give, but for those that the files have themselves. */
function partitionsOf(paths: string[], taken: string[]): [Schema, Partition[]] {
  const pairs = paths.map((path) => {
    const folders = path
      .split('/')
      .slice(0, -1)
      .map((folder) => /^([^=]+)=(.*)$/.exec(folder));
    return new Map(
      folders.flatMap((match) => (match ? [[decoded(match[1]), match[2]] as const] : [])),
    );
  });
  const names = [...new Set(pairs.flatMap((own) => [...own.keys()]))].filter(
    (name) => !taken.includes(name),
  );
  const columns = names.map((name) => {
    const cells = pairs.map((own) => own.get(name) ?? 'NULL');
    const text = columnOf(
      { name: 'text' },
      cells.map((cell) => (NULL_PARTITION.test(cell) ? null : decoded(cell))),
    );
    return converted(text, preferredType(possibleTypes(text)));
  });
  return [
    names.map((name, at) => ({ name, type: columns[at].type })),
    paths.map(
      (_, file) =>
        new Map(names.map((name, at) => [name, take(columns[at], Uint32Array.of(file))])),
    ),
  ];
}

/** Files may differ in a column's type, as long as that of the first holds the values. */
function conformed(column: Column, { name, type }: Field, path: string): Column {
  if (sameType(column.type, type)) return column;
  const values = Array.from({ length: column.length }, (_, row) => exactValueAt(column, row));
  const fitted =
    (!['binary', 'float32'].includes(type.name) || values.every((value) => value === null)) &&
    tryColumnOf(type, values);
  if (fitted) return fitted;
  throw new Source(path, []).error(
    `its column ${JSON.stringify(name)} is ${column.type.name}, but is ${type.name} in the first file of the folder`,
  );
}

function memberColumns(
  own: ColumnSource,
  { schema: fields, length }: Batch,
  schema: Schema,
  member: Member,
): ColumnSource {
  const { partition, path } = member;
  return {
    decode(places, rows) {
      const names = namesOf(fields);
      const inner = places.map((place) => names.indexOf(schema[place].name));
      const columns = own.decode(
        inner.filter((place) => place >= 0),
        rows,
      );
      const count = rows?.length ?? length;
      return places.map((place, at) => {
        if (inner[at] >= 0) return conformed(columns.shift()!, schema[place], path);
        const value = partition.get(schema[place].name);
        return value
          ? take(value, new Uint32Array(count))
          : jsonColumn(Array.from({ length: count }));
      });
    },
    kept:
      own.kept &&
      (() => memberColumns(own.kept!(), new Batch(fields, length, own), schema, member)),
  };
}

function folderBatch(batch: Batch, schema: Schema, member: Member, firstRow: number): Batch {
  const { length, geometry, coordinates, systems = [], problem } = batch;
  const source = memberColumns(
    batch.source,
    new Batch(batch.schema, length, batch.source),
    schema,
    member,
  );
  return Object.assign(new Batch(schema, length, source, { geometry, firstRow }), {
    // Some files may have float32, and others not.
    coordinates: coordinates && new Float64Array(coordinates),
    systems: [...(member.crs === undefined ? [] : [member.crs]), ...systems],
    problem,
  });
}

export function folderDecoder(
  format: string,
  schema: Schema,
  settings: Settings,
  resources: Resources,
): Decode {
  let current: { path: string; decode: Decode; resources: Resources } | undefined;
  resources.defer(() => current?.resources.end());
  return async (split) => {
    const { member, recipe, inner, firstRow } = split as MemberSplit;
    if (current?.path !== member.path) {
      await current?.resources.end();
      const own = new Resources(settings);
      const reader = await formatNamed(format).reader!();
      current = {
        path: member.path,
        resources: own,
        decode: await reader.decoder!(recipe, settings, own),
      };
    }
    return folderBatch(await current.decode(inner), schema, member, firstRow);
  };
}

export async function openFolder(folder: OpenFile, settings: Settings): Promise<Reading> {
  const { path: root, names: paths } = folder.members!;
  const open: Resources[] = [];
  folder.resources.defer(() => Promise.all(open.map((resources) => resources.end())));

  /** The file before stays open too, since its last batch may still be in use. */
  async function openMember(at: number): Promise<Reading> {
    if (open.push(new Resources(settings)) > 2) await open.shift()!.end();
    const own = { ...settings, name: undefined, onProgress: undefined };
    const file = await openFile(join(root, paths[at]), own, open.at(-1)!);
    if (file.format === 'index') throw file.source.error('this is an index, not a data file');
    const reading = await (await formatNamed(file.format).reader!()).open(file, own);
    if (at === 0) folder.format = file.format;
    return reading;
  }

  const first = await openMember(0);
  const [added, partitions] = partitionsOf(paths, namesOf(first.schema));
  const schema = [...first.schema, ...added];
  const memberOf = (at: number, reading: Reading): Member => ({
    path: join(root, paths[at]),
    partition: partitions[at],
    crs: reading.crs ?? declarationOf(reading.origin),
  });

  function checkAgrees(at: number, reading: Reading): void {
    const [own, wanted] = [reading, first].map((each) => namesOf(each.schema));
    const kindOf = ({ axes }: Reading): string => `${axes?.dimensions} ${axes?.geographic}`;
    const odd = first.openEnded
      ? []
      : [
          ...own.filter((name) => !wanted.includes(name)),
          ...wanted.filter((name) => !own.includes(name)),
        ];
    if (odd.length === 0 && kindOf(reading) === kindOf(first)) return;
    const problem =
      odd.length > 0 ? `only one has ${listed(odd)}` : 'their coordinates are of different kinds';
    throw folder.source.error(
      `${listed([paths[0]])} and ${listed([paths[at]])} are not parts of one table: ${problem}`,
    );
  }

  async function* members({
    columns,
    box,
  }: Request): AsyncGenerator<[Reading, Request, number], void> {
    for (let at = 0; at < paths.length; at++) {
      const reading = at === 0 ? first : await openMember(at);
      checkAgrees(at, reading);
      const places = columns?.map((place) => namesOf(reading.schema).indexOf(schema[place].name));
      yield [reading, { box, columns: places?.filter((place) => place >= 0) }, at];
      settings.onProgress?.(at + 1, paths.length);
    }
  }

  function meet(batch: Batch): Batch {
    const known = new Set(namesOf(schema));
    if (first.openEnded) schema.push(...batch.schema.filter(({ name }) => !known.has(name)));
    return batch;
  }

  let begun: AsyncIterable<Batch> | undefined;
  async function* batches(request: Request): AsyncGenerator<Batch, void> {
    let before = 0;
    for await (const [reading, own, at] of members(request)) {
      let next = 0;
      for await (const batch of (at === 0 && begun) || reading.batches(own)) {
        next = (batch.firstRow ||= next) + batch.length;
        yield folderBatch(meet(batch), schema, memberOf(at, reading), before + batch.firstRow);
      }
      before += reading.length ?? next;
    }
  }

  async function* splits(request: Request): AsyncGenerator<MemberSplit, void> {
    let before = 0;
    for await (const [reading, own, at] of members(request)) {
      const { splitting, length = 0 } = reading;
      if (!splitting)
        throw folder.source.error(`${listed([paths[at]])} is not of the same format as the others`);
      const member = memberOf(at, reading);
      for await (const inner of splitting.splits(own))
        yield {
          firstRow: before + inner.firstRow,
          length: inner.length,
          member,
          recipe: splitting.recipe,
          inner,
        };
      before += length;
    }
  }

  const canSplit =
    first.splitting &&
    first.length !== undefined &&
    !paths.some((path) => /\.(gz|zip)$/i.test(path));
  const sizes = canSplit ? await Promise.all(paths.map((path) => stat(join(root, path)))) : [];
  const { axes, noun, openEnded, curvedEdges } = first;
  return {
    schema,
    axes,
    noun: noun ?? 'row',
    openEnded,
    curvedEdges,
    crs: memberOf(0, first).crs,
    async sample() {
      if (first.sample) return first.sample();
      const [held, all] = await lookAhead(first.batches({}), ({ length }) => length > 0);
      begun = all;
      return held.map(meet);
    },
    batches,
    splitting: canSplit
      ? { recipe: schema, size: sizes.reduce((sum, { size }) => sum + size, 0), splits }
      : undefined,
  };
}
