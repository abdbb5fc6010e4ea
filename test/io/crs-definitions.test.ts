import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  codeOf,
  declaredCrs,
  definitionOf,
  heightScale,
  resolveCrs,
  transformation,
  WGS84,
} from '../../dist/io/crs/index.js';
import { spellsOutWgs84 } from '../../dist/io/crs/wgs84.js';
import { FormatError } from '../../dist/index.js';

const ESRI_WGS84 =
  'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]';
const custom = (method, parameters, name = 'mine') =>
  `PROJCS["${name}",${ESRI_WGS84},PROJECTION["${method}"],${Object.entries(parameters).map(
    ([key, value]) => `PARAMETER["${key}",${value}]`,
  )},UNIT["Meter",1.0]]`;
const utm = (changes) =>
  custom(
    'Transverse_Mercator',
    {
      False_Easting: 500000,
      False_Northing: 0,
      Central_Meridian: 9,
      Scale_Factor: 0.9996,
      Latitude_Of_Origin: 0,
      ...changes,
    },
    'WGS_1984_UTM_Zone_32N',
  );
const CONE = { Central_Meridian: 20, Standard_Parallel_1: 30, Standard_Parallel_2: 0 };
const ROTATED = '+proj=ob_tran +o_proj=longlat +o_lat_p=39.25 +o_lon_p=0 +lon_0=18 +datum=WGS84';
const SHIFTED = '+proj=tmerc +lon_0=9 +x_0=500000 +ellps=bessel +towgs84=598.1,73.7,418.2';
const DIALECTS = ['projjson', 'wkt2', 'wkt1', 'esri'];

const dist = (file) => fileURLToPath(new URL(`../../dist/${file}`, import.meta.url));
const near = (position) => position.map((value) => expect.closeTo(value, 5));

async function degreesOf(text, ...position) {
  (await transformation(await resolveCrs(text), WGS84)).apply(position, 2);
  return position;
}

describe('a definition', () => {
  // The positions are by pyproj.
  it.each([
    [utm({ Scale_Factor: 1 }), 534338.903, 5763461.62, 9.5, 52],
    [
      custom('Lambert_Conformal_Conic', { ...CONE, Latitude_Of_Origin: 10 }),
      ...[5e5, 15e5, 25.024486, 23.933743],
    ],
    [
      custom('Equidistant_Conic', { ...CONE, Latitude_Of_Origin: 10 }),
      ...[5e5, 15e5, 25.015345, 23.503084],
    ],
    [custom('Mollweide', { Central_Meridian: 11 }), 0, 0, 11, 0],
    ['+proj=tmerc +lon_0=15 +k=0.9996 +x_0=5e+05 +datum=WGS84', 5e5, 5e6, 15, 45.153477],
    ['+proj=tmerc +lon_0=90W +datum=WGS84', 0, 5e6, -90, 45.135474],
    ['+proj=longlat +pm=17d40W +datum=WGS84', 28, 47, 10.333333, 47],
    ['+proj=tmerc +lon_0=90W +datum=WGS84 +axis=neu', 5e6, 0, -90, 45.135474],
    ['EPSG:8044', -150000, -50000, 14.826456, 49.385671],
  ])('is read by its parameters: %#', async (text, x, y, ...degrees) => {
    expect(await degreesOf(text, x, y)).toEqual(near(degrees));
  });

  it('has the code that it claims only if every parameter agrees', async () => {
    expect(codeOf(await resolveCrs(utm()))).toEqual({ authority: 'EPSG', code: '32632' });
    for (const change of [{ Scale_Factor: 1 }, { Central_Meridian: -9 }, { False_Easting: 0 }])
      expect(codeOf(await resolveCrs(utm(change)))).toBeUndefined();
    const coded = await definitionOf(await resolveCrs('32632'), 'wkt1');
    expect(codeOf(await resolveCrs(coded.replace('0.9996', '1')))).toBeUndefined();
  });

  it.each([
    [ROTATED, ['projjson', 'wkt2'], [-5, -3], [10.598035, 47.499833]],
    [SHIFTED, ['projjson', 'wkt2', 'wkt1'], [5e5, 55e5], [8.999712, 49.636715]],
    ['EPSG:31467', DIALECTS, [3513304.512, 5404737.597], [9.18, 48.78]],
  ])('means the same in each dialect: %s', async (text, dialects, position, degrees) => {
    for (const dialect of dialects) {
      const written = await definitionOf(await resolveCrs(text), dialect);
      expect(await degreesOf(written, ...position)).toEqual(near(degrees));
    }
  });

  it('gives the system of its heights', async () => {
    const pair = await resolveCrs('EPSG:26912+6360');
    for (const crs of [pair, await resolveCrs(await definitionOf(pair, 'wkt1'))]) {
      expect(crs).toMatchObject({ name: 'EPSG:26912', vertical: { name: 'EPSG:6360' } });
      expect(heightScale(crs)).toBeCloseTo(1200 / 3937, 12);
    }
    expect(heightScale(await resolveCrs('7415'))).toBe(1);
  });

  it('that PROJ cannot read or use is refused', async () => {
    for (const text of ['{"a":'.repeat(9000), 'PROJCS['.repeat(5000), '+proj=pipeline', '']) {
      const crs = await declaredCrs(text);
      expect(crs.kind).toBe('other');
      await expect(transformation(crs, WGS84)).rejects.toThrow(FormatError);
    }
    const mars = await resolveCrs('IAU_2015:49900');
    await expect(transformation(mars, WGS84)).rejects.toThrow(FormatError);
  });
});

describe('WGS 84', () => {
  it('is recognised without PROJ in each dialect, unless it was edited', async () => {
    for (const dialect of DIALECTS) {
      const text = await definitionOf(WGS84, dialect);
      expect(spellsOutWgs84(text)).toBe(true);
      for (const edit of [
        ['6378137', '6378135'],
        [/0\.01745\d*|"degree"(?=})/, '0.015707963267949'],
        [/World Geodetic System 1984|WGS_1984/g, 'Hartebeesthoek94'],
      ])
        expect(spellsOutWgs84(text.replace(...edit))).toBe(false);
    }
    expect(spellsOutWgs84(ESRI_WGS84.replace('"Greenwich",0.0', '"Paris",2.337'))).toBe(false);
  });
});

describe('PROJ', () => {
  /** Runs a program that is bundled into a folder of its own, far from any node_modules. */
  function runAlone(contents, env = {}) {
    const folder = mkdtempSync(join(tmpdir(), 'orthant-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const outfile = join(folder, 'alone.cjs');
    const stdin = { contents, resolveDir: dist('io/crs') };
    buildSync({ stdin, outfile, bundle: true, platform: 'node', logLevel: 'error' });
    const options = { encoding: 'utf8', env: { ...process.env, ...env } };
    return JSON.parse(execFileSync(process.execPath, [outfile], options));
  }

  it('starts only for another system, works in a bundle, and never asks for a grid', () => {
    const program = `
      const seen = [];
      const note = (name) => () => { seen.push(name); throw new Error(name); };
      globalThis.fetch = note('fetch');
      globalThis.XMLHttpRequest = note('XMLHttpRequest');
      require('node:net').Socket.prototype.connect = note('connect');
      const { compile } = WebAssembly;
      WebAssembly.compile = (bytes) => (seen.push('compile'), compile(bytes));
      const { resolveCrs, transformation, WGS84 } = require('./index.js');
      (async () => {
        const texts = ['4326', 'urn:ogc:def:crs:OGC:1.3:CRS84', ${JSON.stringify(ESRI_WGS84)}];
        for (const text of texts) await transformation(await resolveCrs(text), WGS84);
        const before = [...seen];
        const london = [530043.195, 180358.209];
        const way = await transformation(await resolveCrs('27700'), WGS84);
        way.apply(london, 2);
        const proj = await require('./proj/library.js').loadProj();
        const network = proj.call('context_is_network_enabled', proj.context);
        console.log(JSON.stringify({ before, london, caveat: way.caveat, network, seen }));
      })();`;
    expect(runAlone(program, { PROJ_NETWORK: 'ON' })).toEqual({
      before: [],
      london: near([-0.1276, 51.5072]),
      caveat: expect.stringMatching(/takes a datum grid/),
      network: 0,
      seen: ['compile'],
    });
  });

  it('works in a worker, in batches, whose findings count in the main thread', async () => {
    const crs = await resolveCrs('EPSG:4267');
    const given = [-100, 40, 1, -150, 65, 2, -80, 22, 3, 100, -40, 4, -100, 41, 5];
    const program = `
      const { parentPort, workerData: { crs, given, file } } = require('node:worker_threads');
      const { transformation, WGS84 } = require(file);
      transformation(crs, WGS84).then((way) => {
        way.apply(given, 3);
        parentPort.postMessage([given, way.findings]);
      });`;
    const workerData = { crs, given, file: dist('io/crs/index.js') };
    const worker = new Worker(program, {
      eval: true,
      workerData,
      env: { ORTHANT_BATCH_SIZE: '2' },
    });
    const [moved, findings] = await new Promise((resolve, reject) =>
      worker.once('message', resolve).once('error', reject),
    );
    const [here, told] = [await transformation(crs, WGS84), await transformation(crs, WGS84)];
    here.apply(given, 3);
    told.merge(findings);
    expect([moved, told.caveat]).toEqual([given, here.caveat]);
    expect(told.caveat).toMatch(/outside the area/);
  });
});
