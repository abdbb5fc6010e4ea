// The code pages that are guessed among, and the letters of the languages that use them.

export interface Alphabet {
  /** The letters beyond ASCII that are most frequent, above all in the names of places. */
  common: string;
  /** The rest of them. */
  usual: RegExp;
}

export interface CodePage {
  name: string;
  /** In bits: how much rarer its files are than those of windows-1252. */
  rarity: number;
  alphabets: Alphabet[];
  /** In a page of two bytes, the codes that its standard sets aside for frequent characters. */
  usualCodes?: (code: number) => boolean;
}

const latin = (...languages: string[]): Alphabet[] =>
  languages.map((letters) => {
    const [common, usual = ''] = letters.split(' ');
    return { common, usual: new RegExp(`[${usual}]`) };
  });

/** The last is for lists from many countries. */
const WESTERN = latin(
  'éè àâçêëîïôùûüœ',
  'äöüß é',
  'áéíóñ úüàèòç',
  'ãçáéí âêóôõúà',
  'åäöøæ é',
  'àìèòù é',
  'áíóð éúýþæö',
  'éèáíóúüöäãñçåø à-ïñ-öù-üßœšž',
);
const CENTRAL = latin(
  'łóąęśżń ćź',
  'áíéěčřšžý ůúňťďľôäĺŕ',
  'áéőöóüíúű',
  'čćšž đ',
  'ăşţ âî',
  ' à-ž',
);
const TURKISH = latin('ıİşğüçö âîû');
const BALTIC = latin('ėšųžū ąčęį', 'āēīš čģķļņūž', 'äõü öšž');
const CYRILLIC = [
  { common: 'оаеинсртвлкмд', usual: /[а-яё]/ },
  { common: 'оаеинсртвлкмі', usual: /[а-щьюяїєґў]/ },
  { common: 'оаеинсртвлкмј', usual: /[а-ик-шђљњћџѓќѕ]/ },
];
const GREEK = [{ common: 'αοιετνηρσςκλάίή', usual: /[ΐά-ώ]/ }];
const HEBREW = [{ common: 'יוהלרבתאמשנ', usual: /[א-״]/ }];
const ARABIC = [{ common: 'اليمونربةدت', usual: /[ء-يپچژکگ]/ }];
const THAI = [{ common: 'านรองกมเยลวัี่้', usual: /[ก-๎]/ }];

/** `usual` is for the letters of a syllabary, which are fewer than ideographs and so more frequent. */
const wide = (common: string, usual = /(?!)/): Alphabet[] => [{ common, usual }];
const HAN =
  '市山北南西中大小上下海江河湖川州京都城村田水天安新平高林口名地人一二三公道路街站港台石金原本文学校店家宁和的是在有不';
const SIMPLIFIED = wide(
  `${HAN}省县区镇乡东广庆阳门华国园场号湾岛岭桥庄龙长兴苏杭深圳成武汉津重沈称经纬度`,
);
const TRADITIONAL = wide(
  `${HAN}臺縣區鎮鄉里東廣陽門華國園場號灣島橋龍長興雄桃竹基隆嘉義花蓮香九稱經緯度`,
);
const JAPANESE = wide(
  `${HAN}県府区町郡駅東阪神戸横浜古屋札幌福岡広島崎野井沢松宮谷橋宿千葉緯経度`,
  /[ぁ-んァ-ヶー]/,
);
const KOREAN = wide(
  '시군구동읍면리도로길역서울부산대인천광주전경기강원충청남북제수성안양포항평화정신중이의는에가한국고사명위지아스라트르니나바마오상해자공교내문영진창',
);

const between = (code: number, first: number, last: number): boolean =>
  code >= first && code <= last;
/** In EUC, the second byte is high too. */
const rows = (code: number, first: number, last: number): boolean =>
  between(code >> 8, first, last) && (code & 0xff) > 0xa0;

export const CODE_PAGES: CodePage[] = [
  { name: 'windows-1252', rarity: 0, alphabets: WESTERN },
  { name: 'windows-1250', rarity: 3, alphabets: CENTRAL },
  { name: 'ISO-8859-2', rarity: 4, alphabets: CENTRAL },
  { name: 'windows-1254', rarity: 3.5, alphabets: TURKISH },
  { name: 'windows-1257', rarity: 5, alphabets: BALTIC },
  { name: 'cp850', rarity: 6, alphabets: WESTERN },
  { name: 'macintosh', rarity: 6, alphabets: WESTERN },
  { name: 'cp852', rarity: 8, alphabets: CENTRAL },
  { name: 'windows-1251', rarity: 2, alphabets: CYRILLIC },
  { name: 'KOI8-R', rarity: 6, alphabets: CYRILLIC },
  { name: 'cp866', rarity: 6, alphabets: CYRILLIC },
  { name: 'ISO-8859-5', rarity: 8, alphabets: CYRILLIC },
  { name: 'windows-1253', rarity: 4, alphabets: GREEK },
  { name: 'ISO-8859-7', rarity: 5, alphabets: GREEK },
  { name: 'windows-1255', rarity: 5, alphabets: HEBREW },
  { name: 'windows-1256', rarity: 4, alphabets: ARABIC },
  { name: 'ISO-8859-6', rarity: 8, alphabets: ARABIC },
  { name: 'windows-874', rarity: 5, alphabets: THAI },
  {
    name: 'GB18030',
    rarity: 2,
    alphabets: SIMPLIFIED,
    usualCodes: (code) => rows(code, 0xb0, 0xd7),
  },
  {
    name: 'Big5',
    rarity: 3,
    alphabets: TRADITIONAL,
    usualCodes: (code) => between(code, 0xa440, 0xc67e),
  },
  {
    name: 'Shift_JIS',
    rarity: 2,
    alphabets: JAPANESE,
    usualCodes: (code) => between(code, 0x829f, 0x8396) || between(code, 0x889f, 0x9872),
  },
  {
    name: 'EUC-JP',
    rarity: 5,
    alphabets: JAPANESE,
    usualCodes: (code) => rows(code, 0xa4, 0xa5) || rows(code, 0xb0, 0xcf),
  },
  { name: 'EUC-KR', rarity: 3, alphabets: KOREAN, usualCodes: (code) => rows(code, 0xb0, 0xc8) },
];
