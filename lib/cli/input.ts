// A file that a command reads, with the flags that say how.
import { open } from 'node:fs/promises';
import { FormatError } from '../core/base/errors.js';
import { INDEX_FILE_MAGIC, type OpenFile, withFile } from '../io/open.js';
import { checkAgreement, type Settings } from '../io/options.js';
import { formatNamed } from '../io/registry.js';
import { openTable, type TableReader } from '../io/table-reader.js';
import { isPosition } from '../search/globe/globe.js';
import { coveringBox, type Window } from '../pipeline/box.js';
import { placeOf, unknownColumn } from '../pipeline/columns.js';
import { type Dataset, writtenCrs } from '../pipeline/dataset.js';
import type { Filters } from '../pipeline/filter.js';
import { loadDataset, narrowed, ownCrs, summarize } from '../pipeline/load.js';
import { checkOutdated } from '../pipeline/search/indexes.js';
import { UsageError } from '../pipeline/usage-error.js';
import type { Crs } from '../io/crs/index.js';
import { namesOf, type Schema } from '../table/index.js';
import type { Console } from './console.js';
import { givenReadingFlags, type Prefix, type ReadingFlags, settingsOf } from './flags/reading.js';

/** What a command needs of its data, beyond what the flags say. */
export interface Needs extends Pick<
  Settings,
  'partner' | 'fields' | 'prefersGeometry' | 'decidesInPlane'
> {
  wantsFaces?: boolean;
  /** Whether it can use lines and polygons. */
  wantsShapes?: boolean;
  /** The names under which columns are written, if not all are. */
  selected?: string[];
}

type Description = Pick<Dataset, 'summary' | 'saved' | 'crs' | 'frame'>;

export async function isIndexFile(path: string): Promise<boolean> {
  const file = await open(path).catch(() => undefined);
  try {
    if (!(await file?.stat())?.isFile()) return false;
    const { buffer } = await file!.read(Buffer.alloc(INDEX_FILE_MAGIC.length));
    return buffer.toString('latin1') === INDEX_FILE_MAGIC;
  } finally {
    await file?.close();
  }
}

/** Tells of the features that a command cannot use. */
export function leaveOut(
  { name, summary }: Dataset,
  used: number,
  what: string,
  strict: boolean | undefined,
  console: Console,
): void {
  if (used === summary.count) return;
  const problem = `${name}: ${summary.count - used} of the ${summary.count} features are not ${what}`;
  if (strict) throw new FormatError(problem);
  console.note(`${problem}, and are left out`);
}

/** Warns if the data is a mesh whose triangles go unused. */
export function suggestSurface({ name, summary }: Dataset, console: Console): void {
  if (summary.kind === 'mesh')
    console.note(
      `${name} is a mesh, but only its vertices are searched; use --surface for its triangles`,
    );
}

export class Input {
  readonly name: string;
  private readonly where: Filters['where'];
  private readonly box: ReadingFlags['bbox'];

  constructor(
    readonly path: string,
    private readonly prefix: Prefix,
    private readonly flags: ReadingFlags,
    private readonly console: Console,
  ) {
    this.name = path === '-' ? 'standard input' : path;
    const { decimal } = settingsOf(prefix, flags);
    this.where = ((prefix ? flags.queryWhere : flags.where) ?? []).map((condition) => ({
      ...condition,
      decimal,
    }));
    this.box = prefix ? flags.queryBbox : flags.bbox;
  }

  /** What the flags say, and then `more`. */
  settings(more: Settings = {}): Settings {
    const { name, console } = this;
    const said = new Set<string>();
    const settings: Settings = {
      ...settingsOf(this.prefix, this.flags),
      ...more,
      name,
      box: this.box,
      onWarning: (message) => !said.has(message) && said.add(message) && console.note(message),
      onProgress: (done, total) => console.progress(name, done, total),
    };
    checkAgreement(settings);
    return settings;
  }

  open<T>(settings: Settings, use: (file: OpenFile) => Promise<T>): Promise<T> {
    return withFile(this.path === '-' ? this.console.streams.stdin : this.path, settings, use);
  }

  /**
   * The filters for rows that are written in `crs`. A box is in degrees if its numbers can be and the
   * rows have a place on the globe, unless `--cartesian` says to take all as it stands.
   */
  filters(crs: Crs | undefined): Filters {
    const { where, box } = this;
    if (!box) return { where };
    const isOnGlobe =
      crs !== undefined &&
      crs.kind !== 'other' &&
      settingsOf(this.prefix, this.flags).geographic !== false;
    const inDegrees = isOnGlobe && isPosition(box[0], box[1]) && isPosition(box[2], box[3]);
    if (crs?.kind === 'geographic' && isOnGlobe && !inDegrees)
      throw new UsageError(`${this.name} is in degrees, and --${this.prefix}bbox is not`);
    if (!inDegrees && box[0] > box[2])
      throw new UsageError(
        `--${this.prefix}bbox can cross the antimeridian only in degrees, and ${this.name} is Cartesian`,
      );
    const window: Window = {
      box,
      inDegrees,
      projected: inDegrees && crs.kind === 'projected' ? crs : undefined,
    };
    return { where, window };
  }

  /** The places of the columns that `--where` names. An unknown one is an error. */
  filteredColumns(schema: Schema): number[] {
    const names = namesOf(schema);
    return this.where.map(({ column }) => {
      const place = placeOf(column, names);
      if (place < 0) throw unknownColumn(this.name, column, `--${this.prefix}where`, names);
      return place;
    });
  }

  async readIndex(file: OpenFile): Promise<Dataset> {
    const [idle] = givenReadingFlags(this.prefix, this.flags);
    if (idle)
      throw new UsageError(
        `${this.name} is an index, so --${this.prefix}${idle.flag.name} could apply only when it was built`,
      );
    return (await import('./index-file/read.js')).readIndexFile(file.source);
  }

  /** All of the file that the filters keep. */
  async load(needs: Needs = {}): Promise<Dataset> {
    const whole = await this.read(needs);
    if (whole.summary.count === 0 && whole.summary.skipped > 0)
      throw new FormatError(`${whole.name}: no feature has a usable geometry`);
    if (!needs.wantsFaces) whole.triangles = undefined;
    const data = await this.narrow(whole);
    return needs.wantsShapes ? data : this.pointsAmong(data);
  }

  /** Without a filter, a data file streams through and is not held. */
  async describe(): Promise<Description> {
    if (this.isFiltered)
      return this.narrow({ ...(await this.read({ wantsShapes: true })), triangles: undefined });
    const settings = this.settings();
    return this.open(settings, async (file) => {
      if (file.format === 'index') return this.readIndex(file);
      const reader = await openTable(file, settings);
      const summary = await summarize(reader);
      this.console.note(reader.locator.skips.report);
      return { summary, crs: reader.locator.crs };
    });
  }

  private get isFiltered(): boolean {
    return this.where.length > 0 || this.box !== undefined;
  }

  private read({ wantsFaces, wantsShapes, selected, ...needs }: Needs): Promise<Dataset> {
    const settings = this.settings({ ...needs, wantsPoints: !wantsShapes });
    // Hints from the queries may choose columns, but must not suppress warnings.
    if (needs.partner) settings.partner = { ...needs.partner, tentative: true };
    if (this.where.length > 0) settings.fields = true;
    return this.open(settings, async (file) => {
      if (file.format === 'index') return this.readIndex(file);
      // A query in degrees helps to pick columns, but must not take a cloud out of its own units.
      if (
        settings.partner?.geographic &&
        (settings.crs || formatNamed(file.format).holds.startsWith('cloud'))
      )
        delete settings.partner;
      const reader = await openTable(file, settings);
      const { window } = this.filters(ownCrs(reader.locator));
      const data = await loadDataset(reader, file.source, {
        columns: this.neededColumns(reader, selected),
        box: window && (await coveringBox(window)),
        withoutColumns: settings.fields === false,
        wantsFaces,
      });
      this.console.note(reader.locator.skips.report);
      return { ...data, replacesCrs: settings.crs !== undefined };
    });
  }

  /** A column that is written may have `data_` before its name, or a number after it. */
  private neededColumns(
    { schema, openEnded }: TableReader,
    selected: string[] | undefined,
  ): number[] | undefined {
    if (openEnded) return undefined;
    const filtered = this.filteredColumns(schema);
    const isNeeded = (place: number): boolean =>
      filtered.includes(place) ||
      selected!.some((name) => name.toLowerCase().includes(schema[place].name.toLowerCase()));
    return selected && [...schema.keys()].filter(isNeeded);
  }

  private async narrow(data: Dataset): Promise<Dataset> {
    if (!this.isFiltered) return data;
    const { name, summary } = data;
    const flag = [this.where.length > 0 && '--where', this.box && '--bbox']
      .filter(Boolean)
      .join(' with ');
    if (data.triangles)
      throw new UsageError(`${name} is a mesh, and ${flag} picks rows, not triangles`);
    checkOutdated(data);
    this.filteredColumns(data.table.schema);
    const kept = await narrowed(data, this.filters(writtenCrs(data)));
    if (kept.summary.count === 0)
      this.console.note(
        `${name}: ${flag} keeps none of its ${this.box ? '' : `${summary.count} `}rows`,
      );
    return kept;
  }

  private pointsAmong(data: Dataset): Dataset {
    const { name, summary, rowNumbers } = data;
    if (summary.kind !== 'features') return data;
    if (rowNumbers.length === 0 && summary.count > 0)
      throw new FormatError(
        `${name}: no feature is a point, and this command takes only points; for lines and polygons there are \`orthant nearest\`, \`within\` and \`join\`, and for polygons \`orthant contains\``,
      );
    leaveOut(data, rowNumbers.length, 'points', this.flags.strict, this.console);
    return { ...data, shapes: undefined, written: data.written ?? data.shapes?.geometry };
  }
}
