// One leaf of one row group, a page at a time. Only the pages that hold wanted rows are read.
import type { ColumnMetaData, PageHeader } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { NO_ID } from '../../../core/base/limits.js';
import { type Column, slice, take, totalBytes } from '../../../table/index.js';
import { MAX_WHOLE_BYTES } from '../../limits.js';
import { viewOf } from '../../records.js';
import { afterLength, readRuns, readValues } from './encodings.js';
import type { Leaf, ParquetFile } from './file.js';

/** Consecutive entries of a leaf. Each has a value, which is null unless it is fully defined. */
export interface Entries {
  values: Column;
  /** Absent if the leaf has no such levels. */
  definitions?: Uint8Array;
  repetitions?: Uint8Array;
}

interface Page {
  header: PageHeader;
  /** Where its bytes start in the file. */
  at: number;
  /** How many rows have started before it, and by its end. */
  firstRow: number;
  endRow: number;
}

interface DecodedPage extends Entries {
  page: Page;
  /** The entry at which each row starts, if a row can have several. */
  rowStarts?: Uint32Array;
}

/** Most headers are shorter, but one may hold the least and the greatest of long values. */
const HEADER_BYTES = 256;
/** The most memory that one entry takes while its page is decoded, besides its own bytes. */
const ENTRY_BYTES = 24;

export function tooLarge({ source }: ParquetFile): Error {
  return source.error(
    `a row group expands to more than the limit of ${MAX_WHOLE_BYTES / 2 ** 20} MiB; write it with smaller row groups`,
  );
}

const entriesIn = (header: PageHeader): number =>
  (header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header)
    ?.num_values ?? 0;

function countOf(levels: Uint8Array, level: number): number {
  let count = 0;
  for (let at = 0; at < levels.length; at++) if (levels[at] === level) count++;
  return count;
}

function positionsOf(levels: Uint8Array, level: number): Uint32Array {
  const positions = new Uint32Array(levels.length);
  let count = 0;
  for (let at = 0; at < levels.length; at++) if (levels[at] === level) positions[count++] = at;
  return positions.subarray(0, count);
}

export class ChunkReader {
  private readonly pages: Page[] = [];
  private readonly end: number;
  private next: number;
  /** What the footer has left for the pages that have not been seen. */
  private entriesLeft: number;
  private bytesLeft: number;
  private dictionaryPage?: Page;
  private dictionary?: Column;
  private last?: DecodedPage;

  constructor(
    private readonly file: ParquetFile,
    private readonly leaf: Leaf,
    private readonly chunk: ColumnMetaData,
  ) {
    const { dictionary_page_offset: dictionary, data_page_offset: data } = chunk;
    this.next = Number(dictionary && (dictionary < data || !data) ? dictionary : data);
    this.end = Math.min(file.input.size, this.next + Number(chunk.total_compressed_size));
    this.entriesLeft = Number(chunk.num_values);
    this.bytesLeft = Number(chunk.total_uncompressed_size);
  }

  /** The entries of the rows from `begin` to `end`, in one piece for each page. */
  read(begin: number, end: number): Entries[] {
    const { pages, leaf } = this;
    const pieces: Entries[] = [];
    let size = 0;
    const first = pages.findLastIndex(
      ({ firstRow, endRow }) => firstRow <= begin && endRow > firstRow,
    );
    for (let place = Math.max(0, first); place < pages.length || this.findPage(); place++) {
      const page = pages[place];
      if (page.endRow <= begin) continue;
      if (
        (size += page.header.uncompressed_page_size + ENTRY_BYTES * entriesIn(page.header)) >
        MAX_WHOLE_BYTES
      )
        throw tooLarge(this.file);
      const { values, definitions, repetitions, rowStarts } = this.decode(page);
      const entryOf = (row: number): number => {
        const own = row - page.firstRow;
        return own < 0 ? 0 : row >= page.endRow ? values.length : (rowStarts?.[own] ?? own);
      };
      const [from, to] = [entryOf(begin), entryOf(end)];
      pieces.push({
        values: slice(values, from, to),
        definitions: definitions?.subarray(from, to),
        repetitions: repetitions?.subarray(from, to),
      });
      // A list may go on in the next page.
      if (page.endRow > end || (page.endRow === end && leaf.maxRepetition === 0)) return pieces;
    }
    if ((pages.at(-1)?.endRow ?? 0) < end)
      throw new RangeError('a row group has more rows than values');
    return pieces;
  }

  private readHeader(): [PageHeader, number] {
    const { next, end } = this;
    for (let length = HEADER_BYTES; ; length *= 16) {
      const reader = {
        view: viewOf(this.file.input.read(next, Math.min(end, next + length))),
        offset: 0,
      };
      try {
        return [parquetHeader(reader), next + reader.offset];
      } catch (error) {
        if (next + length >= end || length > 2 ** 24) throw error;
      }
    }
  }

  /** Notes the next page of data, if there is one. */
  private findPage(): boolean {
    const { file, leaf, pages } = this;
    while (this.next < this.end && this.entriesLeft > 0) {
      const [header, at] = this.readHeader();
      const { compressed_page_size: stored, uncompressed_page_size: size } = header;
      const entries = entriesIn(header);
      if (![stored, size, entries].every((count) => Number.isInteger(count) && count >= 0))
        throw new RangeError('a page has no valid header');
      if (size + ENTRY_BYTES * entries > MAX_WHOLE_BYTES) throw tooLarge(file);
      // The footer's own figure has been counted already.
      file.resources.expand(file.source, Math.max(0, size - this.bytesLeft));
      this.bytesLeft = Math.max(0, this.bytesLeft - size);
      this.next = at + stored;
      const firstRow = pages.at(-1)?.endRow ?? 0;
      const page = { header, at, firstRow, endRow: firstRow + entries };
      if (header.type === 'DICTIONARY_PAGE') this.dictionaryPage ??= page;
      if (!header.type?.startsWith('DATA_PAGE') || entries === 0) continue;
      if ((this.entriesLeft -= entries) < 0)
        throw new RangeError('a page has more values than its column');
      if (leaf.maxRepetition > 0) page.endRow = firstRow + this.decode(page).rowStarts!.length;
      pages.push(page);
      return true;
    }
    return false;
  }

  private expanded({ header, at }: Page, skipped = 0): Uint8Array {
    const packed = this.file.input.read(at + skipped, at + header.compressed_page_size);
    if (header.data_page_header_v2?.is_compressed === false) return packed;
    return this.file.codecs.get(this.chunk.codec)!(packed, header.uncompressed_page_size - skipped);
  }

  /** The bytes of a page's repetition levels, definition levels and values. */
  private sections(page: Page): Uint8Array[] {
    const newer = page.header.data_page_header_v2;
    if (newer) {
      const first = newer.repetition_levels_byte_length;
      if (!(first + newer.definition_levels_byte_length <= page.header.compressed_page_size))
        throw new RangeError('the levels of a page are longer than it is');
      const levels = this.file.input.read(
        page.at,
        page.at + first + newer.definition_levels_byte_length,
      );
      return [
        levels.subarray(0, first),
        levels.subarray(first),
        this.expanded(page, levels.length),
      ];
    }
    const bytes = this.expanded(page);
    const [repetitions, rest] = this.leaf.maxRepetition > 0 ? afterLength(bytes) : [bytes, bytes];
    return [repetitions, ...(this.leaf.maxDefinition > 0 ? afterLength(rest) : [rest, rest])];
  }

  private physical(
    bytes: Uint8Array,
    count: number,
    encoding?: ColumnMetaData['encodings'][number],
  ): Column {
    return this.leaf.convert(readValues(bytes, count, encoding, this.leaf.path.at(-1)!.element));
  }

  private fromDictionary(bytes: Uint8Array, count: number): Column {
    const { dictionaryPage: page, file } = this;
    if (!page) throw new RangeError('a page refers to a dictionary that is not there');
    const dictionary = (this.dictionary ??= this.physical(
      this.expanded(page),
      entriesIn(page.header),
      'PLAIN',
    ));
    const keys = readRuns(bytes.subarray(1), count > 0 ? bytes[0] : 0, new Uint32Array(count));
    for (let at = 0; at < count; at++)
      if (keys[at] >= dictionary.length) throw new RangeError('a value is not in its dictionary');
    const values = take(dictionary, keys);
    // A dictionary lets a few bytes stand for a long text, again and again.
    if (values.kind === 'bytes') file.resources.expand(file.source, totalBytes(values));
    return values;
  }

  private decode(page: Page): DecodedPage {
    if (this.last?.page === page) return this.last;
    // Some writers make pages of 100 MB, and two of those should not be held at once.
    this.last = undefined;
    const { maxDefinition, maxRepetition } = this.leaf;
    const { header } = page;
    const count = entriesIn(header);
    const sections = this.sections(page);
    const [repetitions, definitions] = [maxRepetition, maxDefinition].map((most, at) =>
      most > 0 ? readRuns(sections[at], 32 - Math.clz32(most), new Uint8Array(count)) : undefined,
    );
    const defined = definitions ? countOf(definitions, maxDefinition) : count;
    const { encoding } = header.data_page_header ?? header.data_page_header_v2 ?? {};
    let values = encoding?.endsWith('_DICTIONARY')
      ? this.fromDictionary(sections[2], defined)
      : this.physical(sections[2], defined, encoding);
    if (definitions && defined < count) {
      const spread = new Uint32Array(count);
      for (let at = 0, next = 0; at < count; at++)
        spread[at] = definitions[at] === maxDefinition ? next++ : NO_ID;
      values = take(values, spread);
    }
    const rowStarts = repetitions && positionsOf(repetitions, 0);
    return (this.last = { page, values, definitions, repetitions, rowStarts });
  }
}
