// The one way to write batches in any format.
import { type Batch, isUntyped } from '../table/index.js';
import type { Write } from './bytes/atomic-file.js';
import type { Format, Layer, WriterModule } from './format.js';
import { Resources } from './open-file.js';
import { formatNamed } from './registry.js';

export interface TableWriter {
  write(batch: Batch): Promise<void>;
  /** Takes what the function of `openEncoder` made of a batch, perhaps in another thread. */
  append(encoded: unknown): Promise<void>;
}

export interface WriterOptions {
  warn: (message: string) => void;
  gzip?: boolean;
  /** Hears of each temporary folder as soon as it exists, for a caller that must remove it on a signal. */
  onTemporary?: (path: string) => void;
}

async function writerOf(format: Pick<Format, 'writer'>, layer: Layer): Promise<WriterModule> {
  const writer = await format.writer!();
  const { schema, openEnded, typed } = layer;
  const lacksTypes = writer.needsTypes
    ? openEnded || schema.some(({ type }) => isUntyped(type) || type.unchecked)
    : typed && schema.some(({ type }) => type.name === 'text');
  return lacksTypes ? (await import('./typed-writer.js')).withTypes(writer) : writer;
}

/** For any thread. It must be given the same layer as `withWriter`. */
export async function openEncoder(
  format: string,
  layer: Layer,
): Promise<(batch: Batch) => unknown> {
  return (await writerOf(formatNamed(format), layer)).encoder(layer);
}

/** Writes the batches that `produce` gives, and ends the file unless that fails. */
export async function withWriter(
  format: Pick<Format, 'writer'>,
  layer: Layer,
  write: Write,
  { warn, gzip, onTemporary }: WriterOptions,
  produce: (writer: TableWriter) => Promise<void>,
): Promise<void> {
  if (gzip) {
    const { gzipped } = await import('./bytes/gzip.js');
    return gzipped(write, (packed) =>
      withWriter(format, layer, packed, { warn, onTemporary }, produce),
    );
  }
  const writer = await writerOf(format, layer);
  const resources = new Resources({ onTemporary });
  try {
    const encode = writer.encoder(layer);
    const appender = await writer.appender(layer, { write, warn, resources });
    const append = async (encoded: unknown): Promise<void> => appender.append(encoded);
    await produce({ append, write: async (batch) => append(encode(batch)) });
    await appender.end();
  } finally {
    await resources.end();
  }
}
