// What a format provides. Each has a folder in `formats`, and a line in `registry.ts`.
import type { Batch, Schema } from '../table/index.js';
import type { Axes } from './axes.js';
import type { Write } from './bytes/atomic-file.js';
import type { Source } from './bytes/source.js';
import type { Archive } from './bytes/zip.js';
import type { Cloud } from './clouds/cloud.js';
import type { Crs } from './crs/crs.js';
import type { Growable } from './growable.js';
import type { OpenFile, Resources } from './open-file.js';
import type { Origin } from './origin.js';
import type { Box, Settings } from './options.js';

export interface Format {
  name: string;
  /** What messages call one of its files. */
  title: string;
  /** With the dot, in lower case. */
  extensions: string[];
  /** Whether the start of a file, as Latin-1, is of this format whatever the file is called. */
  isSigned?: (head: string) => boolean;
  /** Whether the start of a text says that it is of this format, as the root of XML does. */
  isDeclared?: (text: string) => boolean;
  /** Whether a text looks like this format, for a file whose name does not tell. */
  resembles?: (text: string) => boolean;
  /** For a binary format without a signature: whether the start and the size of a file fit it. */
  fits?: (head: Buffer, size: number | undefined) => boolean;
  /** For a format that is a ZIP archive: a member that marks it, and the bytes that its reader is given. */
  zipped?: {
    marker: string;
    unpack(file: Omit<OpenFile, 'format'>, archive: Archive, settings: Settings): Promise<Source>;
  };
  /** `features` have a geometry each, a `table` has coordinates or geometries in its columns, and the others are points. */
  holds: 'features' | 'table' | 'cloud' | 'mesh' | 'cloud or mesh';
  /** Whether its files may have zero bytes. */
  binary?: boolean;
  /** Whether its reader looks for `layer`. */
  layered?: boolean;
  /** Whether `geometryColumn` can name one of its columns. */
  hasGeometryColumns?: boolean;
  /** Whether its first columns are x, y and z, whatever the coordinate system. */
  positional?: boolean;
  /** Whether a file without a coordinate system is in an unknown one, and not in degrees by custom. */
  declaresCrs?: boolean;
  /** Whether a file is in degrees by custom, but can name another system. */
  namesCrs?: boolean;
  reader?: () => Promise<ReaderModule>;
  writer?: () => Promise<WriterModule>;
  /** For a format whose header depends on every point, and which keeps the records of its own kind. */
  cloudWriter?: (write: Write, cloud: Cloud) => Promise<void>;
}

export interface ReaderModule {
  /** Reads as far as the first rows. */
  open(file: OpenFile, settings: Settings): Reading | Promise<Reading>;
  /** Makes the decoder of the splits of a file, in any thread, from `Splitting.recipe`. */
  decoder?(recipe: unknown, settings: Settings, resources: Resources): Decode | Promise<Decode>;
}

/** What a caller needs of a file. A reader may give more. */
export interface Request {
  /** The places of the columns that may be asked of the batches. Default: all. */
  columns?: number[];
  /** Rows that cannot meet this box, in the file's own system, may be passed over. The rest keep their numbers. */
  box?: Box;
}

/** An open file, as its format's reader sees it. */
export interface Reading {
  schema: Schema;
  /** Whether later rows may add to the schema. */
  openEnded?: boolean;
  /** How many rows it has, if its header says. */
  length?: number;
  /** Whether it declares that its edges are arcs on the globe. */
  curvedEdges?: boolean;
  /** Present if the batches have `coordinates`, and absent if they have `geometry`. */
  axes?: Axes;
  /** The system that its header declares. One that comes later goes in the `systems` of a batch. */
  crs?: string;
  /** What to call a row that has no line. Default: `point`, or `feature`. */
  noun?: string;
  /** Three row numbers for each triangle; complete when the batches are. */
  triangles?: Growable<Uint32Array>;
  origin?: Origin;
  /** Called once. A batch that does not follow on from the one before has its own `firstRow`. */
  batches(request: Request): AsyncIterable<Batch>;
  /** For a file that can be read out of order: a few batches from its start. Without it, they are taken from `batches`. */
  sample?(): Promise<Batch[]>;
  splitting?: Splitting;
}

/** The batches of a file as pieces that other threads can decode. All of it survives `postMessage`. */
export interface Splitting {
  recipe: unknown;
  /** Roughly how many bytes the file has to decode, and 0 if that is unknown. */
  size: number;
  /** Called once, in place of `batches`. */
  splits(request: Request): AsyncIterable<Split> | Iterable<Split>;
}

export interface Split {
  firstRow: number;
  length: number;
  /** Buffers of its own, which can be moved to a worker instead of copied. */
  transfer?: ArrayBuffer[];
}

/** Makes the one batch of a split. Each decoder must be given its splits in the order of the file. */
export type Decode = (split: Split) => Batch | Promise<Batch>;

/** What a writer is told before the first batch. It survives `postMessage`. */
export interface Layer {
  /** A name for formats that want one. */
  name: string;
  schema: Schema;
  /** Whether the batches have a `geometry`. */
  hasGeometry: boolean;
  /** The system of the geometry, if it is known. */
  crs?: Crs;
  /** Whether later batches may have more columns. */
  openEnded?: boolean;
  /** Whether a column of text that holds only numbers is written as numbers, in a format that has the choice. */
  typed?: boolean;
  /** Turns off the neutralising of cells that a spreadsheet would take for formulas. */
  raw?: boolean;
  /** Whether each line of NDJSON is a GeoJSON feature, and not a plain record. */
  asFeatures?: boolean;
  /** Columns that NDJSON puts in objects of their own. */
  groups?: ColumnGroup[];
}

/** Columns that came from one file, where a row is made of several. */
export interface ColumnGroup {
  name: string;
  /** How many columns that are in no group come before it. Its fields are those whose `group` names it. */
  after: number;
  /** The place of a column that is null where the whole group is. */
  key?: number;
}

/** Where a writer puts its bytes, from first to last. */
export interface Output {
  write: Write;
  warn: (message: string) => void;
  /** For temporary files, which are removed however the writing ends. */
  resources: Resources;
}

/** Writing has two halves, so that the costly one can be shared among threads. */
export interface WriterModule<Encoded = unknown> {
  /** Set if no column may be `text` or `json`. Their types are then found first, and the columns converted. */
  needsTypes?: boolean;
  /** Set if a batch may have columns that the layer lacked. */
  takesNewColumns?: boolean;
  /** Turns a batch into something that survives `postMessage`. It may run in any thread, on batches in any order. */
  encoder(layer: Layer): (batch: Batch) => Encoded;
  appender(layer: Layer, output: Output): Appender<Encoded> | Promise<Appender<Encoded>>;
}

/** Is given what the encoders made, in order. */
export interface Appender<Encoded = unknown> {
  append(encoded: Encoded): Promise<void> | void;
  end(): Promise<void>;
}
