import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { FormatError } from '../../dist/index.js';
import { readPoints } from '../../dist/io/index.js';
import { dribble, text } from './fixtures.js';

const CLEAN = 'code,name,lat,lon\n007,Zürich – Œuvre,47.25,8.5\n010,São Paulo,-23.5,-46.625\n';
const POSITIONS = [8.5, 47.25, -46.625, -23.5];
const read = (content, options?) => readPoints(text(content), options);
const pointsOf = async (content, options?) => [...(await read(content, options)).points];
const semicolons = CLEAN.replaceAll(',', ';');

describe('text as people save it', () => {
  const variants = {
    clean: CLEAN,
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16': iconv.encode(CLEAN, 'utf-16le', { addBOM: true }),
    'UTF-16, big-endian': iconv.encode(CLEAN, 'utf-16be', { addBOM: true }),
    'UTF-16 without a mark': iconv.encode(CLEAN, 'utf-16le'),
    'windows-1252': iconv.encode(CLEAN, 'windows-1252'),
    gzip: gzipSync(CLEAN),
    CR: CLEAN.replaceAll('\n', '\r'),
    CRLF: CLEAN.replaceAll('\n', '\r\n'),
    'no last line end': CLEAN.trimEnd(),
    'a DOS end of file': `${CLEAN}\x1a`,
    semicolons,
    tabs: CLEAN.replaceAll(',', '\t'),
    pipes: CLEAN.replaceAll(',', '|'),
    spaces:
      'code name lat lon\n 007  "Zürich – Œuvre"\t47.25 8.5 \n010 "São Paulo"  -23.5 -46.625\n',
    'decimal commas': semicolons.replaceAll('.', ','),
    'quoted decimal commas': CLEAN.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"'),
    'a sep= line': `sep=~\n${CLEAN.replaceAll(',', '~')}`,
    comments: `# exported; "lat", "lon\n// twice\n${CLEAN}# end\n`,
    'a title': `Cities by lat and lon\nExported 2024, 2 rows,,\n\n${CLEAN}`,
    'a commented header': `# ${CLEAN}`,
    'blank rows': `\n${CLEAN.replaceAll('\n', '\n\n,,,\n  \n')}`,
    padding: CLEAN.replaceAll(',', ' ,\t'),
    'padded quotes': CLEAN.replace(/[^,\n]+/g, ' "$&" '),
    'a delimiter at each end of line': CLEAN.replaceAll('\n', ',\n'),
  };
  it.each(Object.entries(variants))('%s gives what a clean file gives', async (_, content) => {
    for (const input of [text(content), dribble(text(content), 3)]) {
      const file = await readPoints(input, { onWarning() {} });
      expect([...file.points]).toEqual(POSITIONS);
      expect(file).toMatchObject({
        geographic: true,
        skipped: 0,
        columns: ['code', 'name', 'lat', 'lon'],
      });
      expect(file.fields(0)).toMatchObject({ code: '007', name: 'Zürich – Œuvre' });
    }
  });

  it.each([
    ['windows-1251', 'Москва и Санкт-Петербург это города России'],
    ['shift_jis', '東京都の新宿区にある駅と、その周りの町です'],
  ])('detects %s, and says so', async (encoding, name) => {
    const warnings = [];
    const file = await read(iconv.encode(`name,x,y\n${name},1,2\n`, encoding), {
      onWarning: (line) => warnings.push(line),
    });
    expect(file.fields(0).name).toBe(name);
    expect(warnings).toEqual([expect.stringMatching(new RegExp(`${encoding}.*encoding`, 'i'))]);
  });

  it('takes a stated encoding', async () => {
    const file = await read(iconv.encode('name,x,y\nŁódź,1,2\n', 'windows-1250'), {
      encoding: 'windows-1250',
    });
    expect(file.fields(0).name).toBe('Łódź');
  });

  it.each([
    'LAT,LNG',
    'Latitude,Longitude',
    'latitude_deg,longitude_deg',
    'Lat (°N),Long.',
    'decimalLatitude,decimalLongitude',
  ])('knows the names %s', async (header) =>
    expect(await pointsOf(`${header},dme_latitude_deg\n1,2,3\n`)).toEqual([2, 1]),
  );

  it.each(['Y,X', 'Northing [m],Easting [m]', '//y,x', 'POINT_Y,POINT_X'])(
    'knows the names %s',
    async (header) => {
      expect(await read(`${header}\n1,2\n`)).toMatchObject({
        points: Float64Array.of(2, 1),
        geographic: false,
      });
    },
  );

  it.each([
    '40.5125°;-73.25°',
    '40.5125 N;73.25 W',
    'N40,5125;w 73,25',
    `40°30'45"N;73°15'W`,
    '40° 30′ 45″ N;−73° 15′ 00″',
    '40 30 45 N;-73:15:0',
    `40º30.75';-73d15'`,
    `"40°30'45""N";"73°15'0""W"`,
  ])('reads the degrees %s', async (row) => {
    const [longitude, latitude] = await pointsOf(`lat;lon\n${row}\n`);
    expect(longitude).toBe(-73.25);
    expect(latitude).toBeCloseTo(40.5125, 12);
  });

  it('keeps the sign of less than one degree', async () => {
    expect(await pointsOf(`lat;lon\n-0°30';0°15'W\n`)).toEqual([-0.25, -0.5]);
  });

  it('reads thousands separators where they are evident', async () => {
    expect(await pointsOf('x;y\n1.234,5;1 234 567,5\n1.234;2,5\n')).toEqual([
      1234.5, 1234567.5, 1234, 2.5,
    ]);
    expect(await pointsOf('x,y\n"1,234.5","1,234"\n')).toEqual([1234.5, 1234]);
  });

  it('parses every double exactly', async () => {
    const doubles = fc.oneof(
      fc.double({ min: -1e150, max: 1e150, noNaN: true }),
      fc.integer().map((n) => n / 1e4),
    );
    const cells = fc
      .sample(doubles, { seed: 1, numRuns: 4000 })
      .map((value, at) =>
        at % 3 === 0 && Math.abs(value) < 1e9 ? value.toFixed(at % 25) : String(value),
      );
    expect(await pointsOf(`x,y\n${cells.map((cell) => `${cell},0\n`).join('')}`)).toEqual(
      cells.flatMap((cell) => [Number(cell), 0]),
    );
  });

  it('returns any cell as it was written, wherever a chunk ends', async () => {
    const cell = fc.string({ unit: fc.constantFrom(...'a1 ,;\t"\n#é😀') });
    const cells = fc.sample(cell, { seed: 2, numRuns: 1200 });
    const quoted = (value) =>
      /^[aé😀]+$/u.test(value) ? value : `"${value.replaceAll('"', '""')}"`;
    const rows = [
      ['x', 'note', 'y', 'rest'],
      ...cells.map((value, row) => [row, quoted(value), 1, '.'.repeat(250)]),
    ];
    for (const delimiter of ',\t ') {
      const file = await readPoints(
        dribble(text(rows.map((row) => row.join(delimiter)).join('\r\n')), 401),
      );
      expect(cells.map((_, row) => file.fields(row).note)).toEqual(cells);
    }
  });

  it('numbers lines past quoted breaks, and ends a comment at its line', async () => {
    const file = await read('a,x,y\n"""\n\n""",1,2\n# so,"far\nbad,,\n"b""",3,4\n');
    expect([file.fields(0).a, file.fields(1).a, file.skippedAt]).toEqual(['"\n\n"', 'b"', [6]]);
  });

  it('keeps quotes that do not enclose a cell, and makes names distinct', async () => {
    const file = await read('a\ta\t\t__proto__\tx\ty\n"Big" Apple\t5" pipe\t-\tp\t1\t2\n');
    expect(Object.entries(file.fields(0)).slice(0, 4)).toEqual([
      ['a', '"Big" Apple'],
      ['a_2', '5" pipe'],
      ['column_3', '-'],
      ['__proto__', 'p'],
    ]);
  });
});

describe('text without a header', () => {
  it('is x, y and z when blanks separate three or more numbers', async () => {
    expect(await pointsOf('2\n1 2 3 255 0 0\n4 5 6 0 255 0\n')).toEqual([1, 2, 3, 4, 5, 6]);
    expect(await pointsOf('1,5 2,5 3,5\n')).toEqual([1.5, 2.5, 3.5]);
  });

  it('is Cartesian when it cannot be degrees', async () => {
    expect(await pointsOf('500000.5,4500000\n1,2\n')).toEqual([500000.5, 4500000, 1, 2]);
  });

  it('takes columns by number, with or without a header above them', async () => {
    for (const header of ['', 'name,b,c\n'])
      expect(await pointsOf(`${header}a,1,2\nb,3,4\n`, { lonColumn: 3, latColumn: '2' })).toEqual([
        2, 1, 4, 3,
      ]);
  });
});

describe('ambiguous text', () => {
  it.each([
    [
      'lat,latitude,lon\n1,2,3\n',
      /"lat".*"latitude".*latColumn/,
      { latColumn: 'Latitude' },
      [3, 2],
    ],
    ['x,y,lon,lat\n1,2,3,4\n', /both.*lonColumn/, { x: 'x', y: 'y' }, [1, 2]],
    ['8.5,47.25\n', /may be degrees.*lonColumn/, { lonColumn: 1, latColumn: 2 }, [8.5, 47.25]],
    ['1,500000,4500000,3\n', /unclear.*the x option/, { x: 2, y: 3 }, [500000, 4500000]],
    ['a,b\n1,2\n', /no coordinates are named among "a", "b"/, { x: 'a', y: 'b' }, [1, 2]],
    [
      'lat,lon\n1,2\n100,3\n',
      /line 3: latitude 100.*swapped.*latColumn/,
      { lonColumn: 'lat', latColumn: 'lon' },
      [1, 2, 100, 3],
    ],
    ['lat,lon\n1,2\n999,999\n', /skipOutOfRange/, { skipOutOfRange: true }, [2, 1]],
    ['lat,lon\n3 W,4 N\n', /line 2.*swapped/, { lonColumn: 1, latColumn: 2 }, [-3, 4]],
    ['x\ty\n1,234\t5\n', /line 2: "1,234".*decimal/, { decimal: ',' }, [1.234, 5]],
  ])('%j is refused until an option settles it', async (content, message, options, points) => {
    await expect(read(content)).rejects.toThrow(message);
    await expect(read(content)).rejects.toBeInstanceOf(FormatError);
    expect(await pointsOf(content, options)).toEqual(points);
  });

  it('refuses a mixture of encodings', async () => {
    const mixed = Buffer.concat([text(CLEAN), iconv.encode('1,é,2,3\n', 'windows-1252')]);
    await expect(read(mixed)).rejects.toThrow(/mixes UTF-8.*encoding/);
  });
});

describe('unusable rows', () => {
  const content =
    'name,x,y\n"two\nlines",1,2\n\nempty,,2\nhex,0x10,2\nshort,1\nshifted,1,5,2\n#N/A,#N/A,#N/A\nhuge,1e200,0\n#1 shop,3,4\n';

  it('are counted and located, and keep their row numbers', async () => {
    const file = await read(content);
    expect(file).toMatchObject({
      skipped: 6,
      skippedAt: [5, 6, 7, 8, 9],
      rowNumbers: Uint32Array.of(0, 7),
    });
    expect([file.fields(0).name, file.fields(1).name]).toEqual(['two\nlines', '#1 shop']);
  });

  it('include a row of totals, but not a place called Total', async () => {
    expect(await read('name,x,y\na,1,2\nTotal,5,(7)\nb,6,5-\nTotal,12,-10\n')).toMatchObject({
      points: Float64Array.of(1, 2, 5, -7, 6, -5),
      skippedAt: [5],
    });
  });

  it('are an error when strict', () =>
    expect(read(content, { strict: true })).rejects.toThrow(/line 5/));

  it('include a first row that has no header above it', async () => {
    expect(await read('nan nan nan\n1 2 3\n')).toMatchObject({
      skipped: 1,
      rowNumbers: Uint32Array.of(1),
    });
  });

  it('include a first row that lacks its numbers, with or without a header', async () => {
    for (const [header, options] of [
      ['', { x: 2, y: 3 }],
      ['#,x,y\n', {}],
    ])
      expect(await read(`${header}a,,\nb,1,2\n`, options)).toMatchObject({
        skipped: 1,
        rowNumbers: Uint32Array.of(1),
      });
  });

  it('do not include an open quote, which would swallow the rest', () =>
    expect(read('x,y,a\n1,2,b\n3,4,"c\n5,6,d\n')).rejects.toThrow(/line 3: a quote/));

  it('leave an empty file valid', async () => {
    for (const empty of ['', 'x,y\n']) expect(await pointsOf(empty)).toEqual([]);
  });
});

describe('bad arguments', () => {
  it.each([
    [{ latitude: 1 }, 'ERR_UNKNOWN_OPTION'],
    [{ x: 0 }, 'ERR_OUT_OF_RANGE'],
    [{ strict: 1 }, 'ERR_INVALID_TYPE'],
    [{ delimiter: '"' }, 'ERR_OUT_OF_RANGE'],
    [{ encoding: 'morse' }, 'ERR_OUT_OF_RANGE'],
    [{ x: 1, latColumn: 2 }, 'ERR_UNSUPPORTED'],
  ])('%j is refused', (options, code) =>
    expect(read(CLEAN, options)).rejects.toHaveProperty('code', code),
  );

  it('names what an input may be', () => expect(readPoints(5)).rejects.toThrow(/a path, a URL/));
});
