import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { load, read } from './reading.js';

describe('columns of x and y', () => {
  it.each([
    'X,Y,name\n10.7600,59.9100,a\n10.7500,59.9170,b\n',
    'x;y\n-0,12;51,50\n-0,09;51,52\n',
    'x,y\n-122.42,37.77\n0.01,0.02\n151.21,-33.87\n',
    'X,Y,Z,name\n10.76,59.91,0,a\n10.75,59.92,0,b\n',
    '10.761 59.911 120\n10.752 59.917 180\n',
  ])('%j looks like degrees, until an option settles it', async (content) => {
    expect((await read(content)).warnings).toEqual([
      expect.stringMatching(/degrees.*geographic: true/),
    ]);
    expect((await read(content, { geographic: false })).warnings).toEqual([]);
  });

  it.each([
    'x,y\n0,0\n3,4\n6,8\n',
    'x,y\n0.1234,0.9876\n0.5555,0.25\n',
    'x,y\n500000.25,4000000.25\n',
    'x,y,z\n10.25,20.25,1\n12.25,21.25,2\n',
  ])('%j does not', async (content) => expect((await read(content)).warnings).toEqual([]));

  it.each(['Elevation', 'height_m', 'Alt (ft)', 'RL'])(
    'are warned of without the heights in %s',
    async (z) => {
      const content = `Easting,Northing,${z}\n500000,4000000,10\n`;
      expect((await read(content)).warnings).toEqual([expect.stringMatching(/2-D.*the z option/)]);
      expect(await read(content, { z })).toMatchObject({ dimensions: 3, warnings: [] });
      expect(await read(content, { x: 1, y: 2 })).toMatchObject({ dimensions: 2, warnings: [] });
    },
  );
});

it.each([
  [true, 1],
  [false, 0],
])('a partner that is tentative: %s leaves %i warning of degrees', async (tentative, count) => {
  const warnings = [];
  const partner = { geographic: false, dimensions: 2, tentative };
  await load('x,y\n10.76,59.91\n', { partner, onWarning: (line) => warnings.push(line) });
  expect(warnings).toHaveLength(count);
});

it('degrees keep their heights against a projected cloud', async () => {
  const { crs } = await read('x,y,z\n500000,5200000,1\n', { crs: 'EPSG:32632' });
  const partner = { geographic: false, dimensions: 3, crs };
  for (const [name, z] of [['alt'], ['a', 'a']]) {
    const { points } = await load(`lat;lon;${name}\n0;9;410,5\n`, { partner, z });
    expect([...points].map((value) => Math.round(10 * value) / 10)).toEqual([500000, 0, 410.5]);
  }
});

describe('qualified names of degrees', () => {
  it.each([
    'stop_lat,stop_lon',
    'INTPTLAT,INTPTLONG',
    'PRIM_LAT_DEC,PRIM_LONG_DEC',
    'Site Latitude,Site Longitude',
  ])('%s is known', async (header) =>
    expect((await read(`id,${header}\n1,47.3,8.5\n`)).points).toEqual([8.5, 47.3]),
  );

  it('give way to plain names, and are not chosen among', async () => {
    expect((await read('a_lat,a_lon,x,y\n1,2,3,4\n')).points).toEqual([3, 4]);
    await expect(read('from_lat,from_lon,to_lat,to_lon\n1,2,3,4\n')).rejects.toThrow(
      /"from_lon".*"to_lon"/,
    );
  });
});

describe('a column of pairs', () => {
  it.each([
    ['name,lat_lng\na,"47.5, 8.5"\n', {}, [8.5, 47.5]],
    ['name;LonLat\na;[8.5,47.5]\n', {}, [8.5, 47.5]],
    ['name,location\na,"(47.5, 8.5)"\nb,\nc,"(37.5, -122.5)"\n', {}, [8.5, 47.5, -122.5, 37.5]],
    ['name\tplace\na\t47°30′N 8°30′E\n', {}, [8.5, 47.5]],
    ['name,location\na,"47.5, 8.5"\n', { latColumn: 'location' }, [8.5, 47.5]],
    ['name,location\na,"47.5, 8.5"\n', { lonColumn: 2 }, [47.5, 8.5]],
    ['name,location\na,500000 4000000\n', { x: 'location' }, [500000, 4000000]],
  ])('%j is read with %j', async (content, options, points) =>
    expect((await read(content, options)).points).toEqual(points),
  );

  it('is not read in an order that nothing states', () =>
    expect(read('name,location\na,"47.3, 8.5"\nb,"47.4, 8.6"\n')).rejects.toThrow(
      /"location" holds a pair.*latColumn/,
    ));
});

it.each([
  'name,town\na,Bern\nb,Chur\n',
  'A list\n\nname;town\na;Bern, BE\nb;Chur, GR\n',
  'name,town,u,v\na,Bern,unknown,unknown\nb,Chur,1,2\nc,Sion,3,4\n',
])('an error lists the header of %j', (content) =>
  expect(read(content)).rejects.toThrow(/among "name", "town"/),
);

describe('other formats of numbers', () => {
  it('PTX is read in the frame of its scans, without the beams that did not return', async () => {
    const scan = (matrix, rows) =>
      `${rows.length}\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n${matrix}\n${rows.join('\n')}\n`;
    const content =
      scan('1 0 0 0\n0 1 0 0\n0 0 1 0\n100 200 0 1', ['1 2 3 0.5 9 8 7', '0 0 0 0.5 0 0 0']) +
      scan('0 1 0 0\n-1 0 0 0\n0 0 1 0\n10 20 30 1', ['1 2 3 0.25 1 2 3']);
    const file = await read(content);
    expect(file).toMatchObject({ points: [101, 202, 3, 8, 21, 33], skippedAt: [12] });
    expect(file.rows[0]).toMatchObject({ intensity: 0.5, red: 9 });
    await expect(read(content.replace(/.*\n$/, ''))).rejects.toThrow(/cut short/);
  });

  it.each([
    ['1 5000.00 2000.00 101.25 IP\n2 5010.00 2020.00 101.75 TREE\n', /PNEZD/],
    ['101 5000.10 2000.20 101.25\n105 5010.30 2020.40 101.75\n', /PNEZD/],
    ['1,5000.10,2000.20,101.25,IP\n2,5010.30,2020.40,101.75,IP\n', /PNEZD/],
    ['ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n4 5 6\n', /Esri/],
    ['OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n', /OFF/],
    ['$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n1\n1 0 0 0\n', /Gmsh/],
    ['DSAA\n3 2\n0 2\n0 1\n1 6\n1 2 3\n4 5 6\n', /Surfer/],
    ['0.1 1 2 3 0 0 0 1\n0.2 1 2 4 0 0 1 0\n', /TUM/],
    ['1 0 0 5 0 1 0 6 0 0 1 7\n', /KITTI/],
    ['3 1\n0 0 0\n1 0 0\n0 1 0\n', /line 1 has 2 numbers/],
    [`${'5 '.repeat(30)}\n`.repeat(3), /grid/],
  ])('%j is named', async (content, name) => {
    const said = await read(content).then(({ warnings }) => warnings.join(), String);
    expect(said).toMatch(name);
    await expect(read(content, { strict: true })).rejects.toThrow(name);
  });

  it('numbered points are read by column, and a grid of points as it is', async () => {
    expect(
      await read('1 5000.5 2000.5 101 IP\n2 5001.5 2001.5 102 IP\n', { x: 3, y: 2, z: 4 }),
    ).toMatchObject({
      points: [2000.5, 5000.5, 101, 2001.5, 5001.5, 102],
      warnings: [],
    });
    expect((await read('1 0 0.5 9\n2 0 0.7 9\n3 0 0.2 9\n')).warnings).toEqual([]);
  });
});

describe('a code page', () => {
  const readIn = (encoding, names) =>
    read(iconv.encode(`name,x,y\n${names.map((name) => `${name},1,2\n`).join('')}`, encoding));

  it.each([
    ['gbk', '北京市,上海市'],
    ['gbk', '乌鲁木齐,哈尔滨,昆明'],
    ['big5', '臺北市,高雄市'],
    ['shift_jis', '東京,大阪'],
    ['euc-jp', '東京都,大阪府'],
    ['euc-kr', '서울,부산'],
    ['iso-8859-2', 'Dąbrowa'],
    ['iso-8859-2', 'Šibenik,Košice'],
    ['windows-1250', 'Dąbrowa'],
    ['windows-1250', 'Łódź,Gdańsk'],
    ['windows-1250', 'České Budějovice,Plzeň,Děčín,Kroměříž'],
    ['windows-1253', 'Άρτα'],
    ['windows-1253', 'Αθήνα,Πάτρα'],
    ['iso-8859-7', 'Άρτα'],
    ['windows-1251', 'Москва'],
    ['windows-1251', 'Київ,Львів'],
    ['koi8-r', 'Москва,Казань'],
    ['cp866', 'Москва,Казань'],
    ['windows-1254', 'İstanbul,Eskişehir,Muğla'],
    ['windows-1255', 'ירושלים,תל אביב'],
    ['windows-1256', 'القاهرة,الرياض'],
    ['windows-1257', 'Šiauliai,Panevėžys,Klaipėda'],
    ['windows-874', 'กรุงเทพ,เชียงใหม่'],
    ['cp850', 'Zürich,Genève,Köln'],
    ['macintosh', 'Zürich,Genève,Köln'],
    ['windows-1252', 'Málaga,Bogotá,Århus,Tromsø,Genève,São Paulo'],
    ['windows-1252', 'Þórshöfn,Ísafjörður'],
    ['windows-1252', 'Forlì,Cefalù'],
    ['windows-1252', 'Hämeenlinna,Äänekoski'],
    ['windows-1252', '5 m²,½ mile,£3,25°C,O’Hare'],
    ['windows-1252', 'Å'],
    ['windows-1252', 'Conceição,ÁGUA'],
  ])('%s is told from %s', async (encoding, list) => {
    const names = list.split(',');
    expect((await readIn(encoding, names)).rows.map(({ name }) => name)).toEqual(names);
  });

  it('that the bytes leave open is shown beside the others', async () => {
    const { warnings } = await readIn('windows-1250', ['Győr']);
    expect(warnings).toEqual([
      expect.stringMatching(/windows-1252.*"Gyõr".*windows-1250 \("Győr"\)/),
    ]);
  });
});
