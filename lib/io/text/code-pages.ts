// Which code page some bytes are in. Each is tried with the languages that use it, and a reading
// costs about as many bits as it is surprising. Unlike letter triples, this works on one name.
import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { type Alphabet, type CodePage, CODE_PAGES } from './alphabets.js';

export interface Reading {
  name: string;
  /** The sampled words, decoded. */
  words: string[];
  cost: number;
}

const BITS = {
  common: 4,
  usual: 6,
  capital: 1,
  foreign: 11,
  sign: 7,
  oddSign: 14,
  oddWord: 7,
  impossible: 40,
};
/** A character of two bytes is one of thousands. */
const WIDE_BITS = { letter: 6, common: 7, usual: 12, rare: 20 };
/** A reading that costs no more than this beyond the best is still a candidate. */
const MARGIN = 6;

const NO_CHARACTER = /[\ufffd\x80-\x9f\ue000-\uf8ff]/;
const USUAL_SIGN = /[\xa0°–—‘’“”„€£§«»²³µ·•…½©®™´ºª№×±¿¡、。，（）・\u3000]/;
const PINYIN = /[à-ü]/;
const WIDE = /[\u2e80-\ud7ff\uf900-\uffef]/;

/** What real words seldom have. */
const ODD_WORDS = [
  /\p{Ll}(?=[^\0-\x7f])\p{Lu}|[^\0-\x7f](?<=\p{Ll})\p{Lu}/gu,
  /\p{L}[^\p{L}\p{M}\0-\x7f’´–—·°\xa0\u3000-\u30ff\uff00-\uffef]\p{L}/gu,
  /[a-zA-Z](?=\p{L})[^\p{sc=Latin}]|(?=\p{L})[^\p{sc=Latin}][a-zA-Z]/gu,
  /(?<=[À-ɏ]{2})[À-ɏ]/g,
  // The second byte of a character may be one of these signs.
  /[^\0-\x7f][@[\\^`{|}~]/g,
  // Greek and Hebrew have letters for the end of a word, and a Greek word has one accent.
  /[ςךםןףץ]\p{L}|\p{L}[σכמנצ](?![\p{L}.'])|[άέήίόύώ]\p{L}*[άέήίόύώ]|(?<!\p{L})[Α-Ω]?[α-ω]{4,}(?!\p{L})/gu,
  /(?<!\p{L})[ьъыЬЪЫ]|[аеиоуыэюя][ьъы]|[бвгджзйклмнпрстфхцчшщ]{5}|[бвгджзклмнпрстфхцчшщ]й/gu,
  /[ةى]\p{L}|(?<!\p{sc=Thai})(?=\p{sc=Thai})[\p{M}\u0e30\u0e32]|[ก-ฮ]{7}/gu,
];
/** Names start with a capital, which bytes of another page do only by chance. */
const CAPITALISED = /(?<!\p{L})(?=[Ͱ-ӿ])\p{Lu}\p{Ll}{2,}(?!\p{L})/gu;

function costOf(character: string, { common, usual }: Alphabet, page: CodePage): number {
  if (NO_CHARACTER.test(character)) return BITS.impossible;
  if (USUAL_SIGN.test(character)) return BITS.sign;
  const small = character === 'İ' ? character : character.toLowerCase();
  if (page.usualCodes) {
    if (usual.test(character)) return WIDE_BITS.letter;
    if (common.includes(character)) return WIDE_BITS.common;
    if (PINYIN.test(character)) return WIDE_BITS.usual;
    const bytes = iconv.encode(character, page.name);
    const code = bytes.length === 2 && WIDE.test(character) ? bytes.readUInt16BE() : 0;
    return page.usualCodes(code) ? WIDE_BITS.usual : WIDE_BITS.rare;
  }
  const capital = small === character ? 0 : BITS.capital;
  if (common.includes(small)) return BITS.common + capital;
  if (usual.test(small)) return BITS.usual + capital;
  return /[\p{L}\p{M}]/u.test(character) ? BITS.foreign : BITS.oddSign;
}

function read(sample: Buffer, page: CodePage): Reading {
  const text = iconv.decode(sample, page.name);
  const counts = new Map<string, number>();
  for (const character of text.replace(/[\0-\x7f]+/g, ''))
    counts.set(character, (counts.get(character) ?? 0) + 1);
  const letters = page.alphabets.map((alphabet) =>
    [...counts].reduce(
      (sum, [character, count]) => sum + count * costOf(character, alphabet, page),
      0,
    ),
  );
  const matches = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const oddities = ODD_WORDS.reduce((sum, pattern) => sum + matches(pattern), 0);
  const cost =
    page.rarity + Math.min(...letters) + BITS.oddWord * oddities - 4 * matches(CAPITALISED);
  return { name: page.name, words: text.split('\n'), cost };
}

/** The likeliest reading, and then any others that differ from it and are nearly as likely. */
export function likelyReadings(bytes: Buffer): Reading[] {
  const cells = bytes.toString('latin1').split(/[\n,;\t"]/);
  const telling = new Set(cells.filter((cell) => /[\x80-\xff]/.test(cell)));
  const text = [...telling].join('\n');
  // A blank is never the second half of a character.
  const cut =
    text.length > 2 ** 14 ? text.slice(0, 2 ** 14).replace(/(?<=[\n ])[^\n ]{0,200}$/, '') : text;
  const sample = Buffer.from(cut, 'latin1');
  const readings = CODE_PAGES.map((page) => read(sample, page));
  // On longer text, the unaccented letters around tell the language as well.
  const detected = sample.length > 200 ? analyse(sample).at(0)?.name : undefined;
  for (const reading of readings) if (reading.name === detected) reading.cost -= 2;
  readings.sort((a, b) => a.cost - b.cost);
  const texts = readings.map(({ words }) => words.join());
  return readings.filter(
    ({ cost }, at) => cost <= readings[0].cost + MARGIN && texts.indexOf(texts[at]) === at,
  );
}
