// The encoding of a dBASE table, which its .cpg file or a byte of its header declares.
import { isAscii, isUtf8 } from 'node:buffer';
import { outOfRange } from '../../../core/base/errors.js';
import type { Source } from '../../bytes/source.js';
import { optionName, type Settings, warn } from '../../options.js';

export type Decoder = (bytes: Buffer) => string;

/** The values of the header's language byte that mean each encoding. Its commonest, 87, means only "ANSI". */
const LANGUAGES = Object.entries({
  cp437: [1, 9, 11, 13, 15, 17, 21, 24, 25, 27],
  cp737: [106, 134],
  cp850: [2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55],
  cp852: [31, 34, 35, 64, 100, 135],
  cp857: [107, 136],
  cp860: [36],
  cp861: [103],
  cp863: [28, 108],
  cp865: [8, 23, 102],
  cp866: [38, 101],
  cp874: [80, 124],
  cp932: [19, 123],
  cp936: [77, 122],
  cp949: [78, 121],
  cp950: [79, 120],
  cp1250: [200],
  cp1251: [201],
  cp1252: [3, 88, 89],
  cp1253: [203],
  cp1254: [202],
  cp1255: [125],
  cp1256: [126],
  cp1257: [204],
  macintosh: [4],
  maccyrillic: [150],
  maccenteuro: [151],
  macgreek: [152],
});

/** Microsoft's numbers that iconv-lite knows only by name. */
const NAMED_PAGES: Partial<Record<string, string>> = {
  10000: 'macintosh',
  10006: 'macgreek',
  10007: 'maccyrillic',
  10029: 'maccenteuro',
  54936: 'gb18030',
  65001: 'utf8',
};

const encodingOfLanguage = (language: number): string | undefined =>
  LANGUAGES.find(([, values]) => values.includes(language))?.[0];

/** A .cpg file says `UTF-8`, `1252`, `ANSI 1251`, `88591`, `LDID/38` or the like. */
function encodingOfCpg(text: string): string | undefined {
  if (/^LDID\/\d+$/i.test(text)) return encodingOfLanguage(Number(text.slice(5)));
  const number = /^(?:ANSI|OEM|CP)?[\s_-]*(\d[\d_-]*)$/i.exec(text)?.[1];
  if (number === undefined) return text;
  return NAMED_PAGES[number] ?? (number.startsWith('8859') ? `iso${number}` : `cp${number}`);
}

export async function decoderFor(
  source: Source,
  declared: { cpg: string | undefined; language: number },
  settings: Settings,
): Promise<Decoder> {
  const { default: iconv } = await import('iconv-lite');
  const option = optionName(settings, 'encoding');
  if (settings.encoding !== undefined && !iconv.encodingExists(settings.encoding))
    throw outOfRange(option, 'an encoding such as windows-1252', settings.encoding);
  const stated = [
    settings.encoding,
    declared.cpg && encodingOfCpg(declared.cpg),
    encodingOfLanguage(declared.language),
  ].find((name) => name && iconv.encodingExists(name));
  const inUtf8 = stated === undefined || /^utf-?8$/i.test(stated);
  let warned = false;
  return (bytes) => {
    if (isAscii(bytes)) return bytes.toString('latin1');
    if (!inUtf8) return iconv.decode(bytes, stated);
    // A cell's width may cut its last character short.
    const text = bytes.toString().replace(/\ufffd$/, '');
    if (
      isUtf8(bytes) ||
      (!text.includes('\ufffd') && (stated !== undefined || /[^\0-\x7f]/.test(text)))
    )
      return text;
    if (!warned)
      warn(
        settings,
        `${source.name}: not UTF-8, so read as windows-1252, as in ${JSON.stringify(iconv.decode(bytes, 'cp1252'))}; if letters look wrong, use ${option}`,
      );
    warned = true;
    return iconv.decode(bytes, 'cp1252');
  };
}
