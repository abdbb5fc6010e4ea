import zlib from 'node:zlib';
import type { CompressionCodec } from 'hyparquet';
import { selectBackend } from '../../../core/backend/backend.js';
import { Unreadable } from '../../open-file.js';
import { parquetFallback } from './fallback/kernels.js';

/** Expands a page to the length that its header claims, and no further. */
export type Expand = (packed: Uint8Array, length: number) => Uint8Array;

/** No byte of Snappy or LZ4 stands for more than this many. */
const [SNAPPY_RATIO, LZ4_RATIO] = [22, 256];

function checkRatio(packed: Uint8Array, length: number, most: number): void {
  if (length > most * packed.length)
    throw new RangeError('a page claims more than its bytes can hold');
}

function expandSnappy(packed: Uint8Array, length: number): Uint8Array {
  checkRatio(packed, length, SNAPPY_RATIO);
  const bytes = Buffer.allocUnsafeSlow(length);
  if (selectBackend().kernel(parquetFallback).expandSnappy(packed, bytes)) return bytes;
  throw new RangeError('a page is not valid Snappy');
}

type Inflate = (packed: Uint8Array, options: zlib.ZlibOptions) => Uint8Array;

const fromZlib =
  (inflate: Inflate): Expand =>
  (packed, length) =>
    inflate(packed, {
      maxOutputLength: length + 1,
      chunkSize: Math.min(Math.max(length + 1, 64), 2 ** 24),
    });

async function expanderOf(codec: CompressionCodec): Promise<Expand> {
  if (codec === 'UNCOMPRESSED') return (packed) => packed;
  if (codec === 'SNAPPY') return expandSnappy;
  if (codec === 'GZIP') return fromZlib(zlib.gunzipSync);
  if (codec === 'BROTLI') return fromZlib(zlib.brotliDecompressSync);
  // Node has Zstandard of its own from 22.15.
  const { zstdDecompressSync } = zlib as { zstdDecompressSync?: Inflate };
  if (codec === 'ZSTD' && zstdDecompressSync) return fromZlib(zstdDecompressSync);
  const { decompressLz4, decompressLz4Raw, decompressZstd } = await import('hyparquet-compressors');
  if (codec === 'ZSTD')
    return (packed, length) =>
      (decompressZstd as (packed: Uint8Array, bytes: Uint8Array) => Uint8Array)(
        packed,
        new Uint8Array(length),
      );
  if (codec !== 'LZ4' && codec !== 'LZ4_RAW')
    throw new Unreadable(
      `it is compressed with ${codec ?? 'an unknown codec'}, which Orthant does not read`,
    );
  return (packed, length) => {
    checkRatio(packed, length, LZ4_RATIO);
    return (codec === 'LZ4' ? decompressLz4 : decompressLz4Raw)(packed, length);
  };
}

/** Loads only the codecs that a file uses. */
export async function loadCodecs(
  codecs: Set<CompressionCodec>,
): Promise<Map<CompressionCodec, Expand>> {
  const loaded = new Map<CompressionCodec, Expand>();
  for (const codec of codecs) {
    const expand = await expanderOf(codec);
    loaded.set(codec, (packed, length) => {
      // Writers differ on what nothing is compressed to.
      const bytes = length === 0 ? new Uint8Array(0) : expand(packed, length);
      if (bytes.length !== length)
        throw new RangeError('a page is not of the length that it claims');
      return new Uint8Array(bytes.buffer, bytes.byteOffset, length);
    });
  }
  return loaded;
}
