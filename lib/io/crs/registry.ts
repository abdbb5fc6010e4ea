// The systems and datums that EPSG and Esri have registered. scripts/crs-table.js makes the table.
import { type Area, type Crs, type Datum, measuredIn, type Shift, type System } from './crs.js';

type DatumRow = [
  names: string[],
  radius: number,
  inverseFlattening: number,
  hasGrid: boolean,
  shifts: Shift[],
];
type SystemRow = [
  names: string[],
  kind: Crs['kind'],
  projection: string,
  datum: string,
  unit: string,
  unitSize: number,
  area: Area | null,
];

/** Names differ among programs in case, punctuation, and Esri's prefix for datums. */
const plain = (name: string): string =>
  name
    .toLowerCase()
    .replace(/^d_| ensemble$/g, '')
    .replace(/[^a-z\d+]/g, '');

class Register<Row extends [string[], ...unknown[]]> {
  private codes?: Map<string, string>;

  constructor(private readonly rows: Record<string, Row>) {}

  row(code: string | undefined): Row | undefined {
    return code !== undefined && Object.hasOwn(this.rows, code) ? this.rows[code] : undefined;
  }

  codeOf(name: string): string | undefined {
    // Reversed, so that the first bearer of a name keeps it.
    this.codes ??= new Map(
      Object.entries(this.rows)
        .reverse()
        .flatMap(([code, [names]]) => names.map((each) => [plain(each), code] as const)),
    );
    return this.codes.get(plain(name));
  }
}

export class Registry {
  private readonly systems: Register<SystemRow>;
  private readonly datums: Register<DatumRow>;

  constructor(table: string) {
    const { systems, datums } = JSON.parse(table) as {
      systems: Record<string, SystemRow>;
      datums: Record<string, DatumRow>;
    };
    this.systems = new Register(systems);
    this.datums = new Register(datums);
  }

  system(code: string | undefined): System | undefined {
    const row = this.systems.row(code);
    if (!row || !code) return undefined;
    const [[title], kind, projection, datum, unit, size, area] = row;
    return {
      crs: { name: code, title, ...measuredIn(kind, unit, size) },
      projection: projection || undefined,
      datum: this.datum(datum),
      area: area ?? undefined,
      degreesPerUnit: kind === 'geographic' ? (size * 180) / Math.PI : undefined,
    };
  }

  systemNamed(name: string): System | undefined {
    return this.system(this.systems.codeOf(name));
  }

  datum(code: string | undefined): Datum | undefined {
    const row = this.datums.row(code);
    if (!row) return undefined;
    const [[name], radius, inverseFlattening, hasGrid, shifts] = row;
    return { name, radius, inverseFlattening, hasGrid, shifts };
  }

  datumNamed(name: string): Datum | undefined {
    return this.datum(this.datums.codeOf(name));
  }
}

let loaded: Promise<Registry> | undefined;

export function registry(): Promise<Registry> {
  return (loaded ??= import('./table.js').then(({ TABLE }) => new Registry(TABLE)));
}
