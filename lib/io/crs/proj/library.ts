// Loads PROJ, and calls its C functions (https://proj.org/development/reference/functions.html).
import { promisify } from 'node:util';
import { brotliDecompress } from 'node:zlib';
import instantiate, { DATABASE, type Emscripten, PROGRAM } from './embedded.js';

declare const WebAssembly: {
  compile(bytes: Uint8Array): Promise<object>;
  Instance: new (program: object, imports: object) => object;
};

/** Memory in PROJ, which is freed when this is collected. */
export interface Handle {
  readonly address: number;
}

/** Stands for a pointer to which a function writes a result. */
export const [OUT_NUMBER, OUT_TEXT] = [Symbol(), Symbol()];

type Argument = Handle | string | number;

const DATABASE_PATH = '/proj.db';
const OPEN_DATABASE = 'context_set_database_path';
/** Each exception leaks what PROJ held at the time. */
const MOST_EXCEPTIONS = 256;
const MOST_RESULTS = 8;
const LOG_NOTHING = 0;

export class Proj {
  readonly context: Handle;
  /** Set once the program has failed in a way that may have damaged its memory. */
  isBroken = false;
  private exceptions = 0;
  private readonly results: number;
  private readonly garbage = new FinalizationRegistry<[destroy: string, address: number]>(
    ([destroy, address]) => {
      if (!this.isBroken) this.call(destroy, address);
    },
  );

  constructor(readonly module: Emscripten) {
    this.context = { address: this.call('context_create') };
    this.results = module._malloc(8 * MOST_RESULTS);
    this.call('log_level', this.context, LOG_NOTHING);
    this.call('context_set_enable_network', this.context, 0);
    this.call(OPEN_DATABASE, this.context, DATABASE_PATH, 0, 0);
  }

  /** Whether a new instance should take the place of this one. */
  get isSpent(): boolean {
    return this.isBroken || this.exceptions > MOST_EXCEPTIONS;
  }

  /** Calls `proj_<name>`, which gives 0 if it fails. */
  call(name: string, ...given: Argument[]): number {
    const values = given.map((value) => (typeof value === 'object' ? value.address : value));
    const types = values.map((value) => typeof value);
    const stack = this.module.stackSave();
    try {
      return this.module.ccall(`proj_${name}`, 'number', types, values);
    } catch (error) {
      // This build of PROJ catches no C++ exception, and runs no destructor on the way out.
      this.module.stackRestore(stack);
      this.exceptions++;
      if (!Object.hasOwn(error as object, 'excPtr') || name === OPEN_DATABASE) this.isBroken = true;
      else this.call(OPEN_DATABASE, this.context, DATABASE_PATH, 0, 0);
      return 0;
    }
  }

  /** Calls a function that returns a string. */
  text(name: string, ...given: Argument[]): string | undefined {
    const address = this.call(name, ...given);
    return address ? this.module.UTF8ToString(address) : undefined;
  }

  /** Calls a function of the context that returns an object. */
  create(name: string, ...given: Argument[]): Handle | undefined {
    return this.own(this.call(name, this.context, ...given), 'destroy');
  }

  /** The objects of a `PJ_OBJ_LIST`. */
  items(list: Handle | undefined): Handle[] {
    if (!list) return [];
    const length = this.call('list_get_count', list);
    return Array.from({ length }, (_, at) => this.create('list_get', list, at) ?? []).flat();
  }

  own(address: number, destroy: string): Handle | undefined {
    if (address === 0) return undefined;
    const handle = { address };
    this.garbage.register(handle, [destroy, address]);
    return handle;
  }

  /** The address of an integer, until the next call. */
  pointerTo(value: number): number {
    this.module.setValue(this.results, value, 'i32');
    return this.results;
  }

  /** Calls a function of the context, and returns what it wrote for each `OUT_` argument. */
  read<Results extends (string | number)[]>(
    name: string,
    ...given: (Argument | symbol)[]
  ): Results | undefined {
    const { module, results } = this;
    const wanted: symbol[] = [];
    const values = given.map((value) =>
      typeof value === 'symbol' ? results + 8 * (wanted.push(value) - 1) : value,
    );
    if (!this.call(name, this.context, ...values)) return undefined;
    return wanted.map((kind, at) => {
      const value = module.getValue(results + 8 * at, kind === OUT_NUMBER ? 'double' : 'i32');
      return kind === OUT_TEXT ? module.UTF8ToString(value) : value;
    }) as Results;
  }
}

function expand(packed: string): Promise<Buffer> {
  return promisify(brotliDecompress)(Buffer.from(packed, 'base64'), { chunkSize: 2 ** 20 });
}

async function start(): Promise<Proj> {
  const [program, database] = await Promise.all([
    expand(PROGRAM).then((bytes) => WebAssembly.compile(bytes)),
    expand(DATABASE),
  ]);
  const module = await instantiate({
    instantiateWasm: (imports, done) => done(new WebAssembly.Instance(program, imports)),
    print() {},
    printErr() {},
  });
  module.FS.writeFile(DATABASE_PATH, database, { canOwn: true });
  return new Proj(module);
}

let started: Promise<Proj> | undefined;

/** The PROJ of this thread. */
export async function loadProj(): Promise<Proj> {
  const current = (started ??= start());
  const proj = await current;
  if (!proj.isSpent) return proj;
  if (started === current) started = start();
  return started;
}
