// Formats that can be told, but not read.

const VECTOR = 'convert it with `ogr2ogr out.gpkg FILE` (GDAL)';
const RASTER =
  'it is a raster; to read its cells as points, convert it with `gdal_translate -of XYZ FILE out.xyz` (GDAL)';
const MESH =
  'convert it with `assimp export FILE out.ply`, or export PLY, OBJ, STL or GLB from Blender or MeshLab';
const SOLID = 'export it as an STL mesh, from FreeCAD or the program that made it';
const SHEET = 'save it as xlsx or CSV, or convert it with `soffice --convert-to xlsx FILE`';
const UNPACK = 'unpack it first; only gzip and ZIP are read directly';
const ARRAY = 'write it as text with `numpy.savetxt("out.xyz", array)`';
const ROS = 'export its clouds as PCD, with `pcl_ros` or the `rosbags` package';

/* eslint-disable no-control-regex -- signatures are bytes */
/** Each pattern is matched against the start of a file, as Latin-1. */
const SIGNATURES: [RegExp, string, string][] = [
  [
    /^ASTM-E57/,
    'an E57 scan',
    'convert it with `pdal translate FILE out.las`, or with CloudCompare',
  ],
  [/^(II[*+]\0|MM\0[*+])/, 'a TIFF or GeoTIFF image', RASTER],
  [/^\s*(ncols|nrows)\s+\d+\s+(ncols|nrows)\s/i, 'an Esri ASCII grid', RASTER],
  [/^(GRID1\.2\0|EHFA_HEADER_TAG)/, 'an Esri or Erdas binary grid', RASTER],
  [/^(DSAA\s+\d+\s+\d+\s|DSBB[^]{0,3}\0|DSRB\x04\0)/, 'a Surfer grid', RASTER],
  [
    /^(CDF[\x01\x02\x05]|\x89HDF\r\n)/,
    'NetCDF or HDF5',
    'write its points as CSV or Parquet with xarray or h5py; a grid converts with `gdal_translate -of XYZ`',
  ],
  [/^(\x89PNG\r\n|\xff\xd8\xff|\0\0\0\x0cjP {2})/, 'a PNG or JPEG image', RASTER],
  [/^(#.*\r?\n|\r?\n){0,50}(ST)?C?N?4?OFF\s*(#.*\s+){0,50}\d+\s+\d+/, 'an OFF mesh', MESH],
  [/^(Kaydara FBX Binary|; FBX \d)/, 'an FBX model', MESH],
  [/^(PXR-USDC|#usda \d)/, 'a USD scene', MESH],
  [/^BLENDER[-_\d]/, 'a Blender file', 'export GLB, PLY, OBJ or STL from Blender'],
  [/^#VRML V/, 'a VRML model', MESH],
  [/^DRACO[\0-\x02]/, 'a Draco mesh', 'convert it with `draco_decoder -i FILE -o out.ply`'],
  [
    /^(# vtk DataFile|(<\?xml[^>]*>)?\s*<VTKFile\b)/,
    'a VTK file',
    'convert it with `meshio convert FILE out.ply`, or with ParaView',
  ],
  [/^\$MeshFormat\s/, 'a Gmsh mesh', 'convert it with `meshio convert FILE out.ply`'],
  [/^\s*ISO-10303-21;/, 'a STEP or IFC model', SOLID],
  [/^(\s*999\r?\n.*\r?\n)?\s*0\r?\n\s*SECTION\r?\n|^AutoCAD Binary DXF/, 'a DXF drawing', VECTOR],
  [
    /^AC10\d\d\0/,
    'a DWG drawing',
    'save it as DXF, and convert that with `ogr2ogr out.gpkg FILE` (GDAL)',
  ],
  [/^(version\s+\d+\s+charset\s|!table\s+!version)/i, 'a MapInfo table', VECTOR],
  [/^\0\0\0[^]\n\tOSMHeader/, 'OpenStreetMap PBF', VECTOR],
  [/^PMTiles\x03/, 'a PMTiles archive', VECTOR],
  [
    /^[\x0c\x0e][^]{7}\.FIT/,
    'a Garmin FIT file',
    'convert it with `gpsbabel -i garmin_fit -f FILE -o gpx -F out.gpx`',
  ],
  [/^\xd0\xcf\x11\xe0\xa1\xb1/, 'an old Excel workbook (xls), or one with a password', SHEET],
  [
    /^(ARROW1\0|FEA1\0)/,
    'Arrow or Feather',
    'write it as Parquet, with `pyarrow.parquet.write_table`',
  ],
  [/^\x93NUMPY/, 'a NumPy array', ARRAY],
  [/^MATLAB \d\.\d MAT-file/, 'a MATLAB file', 'write it as CSV with `writematrix`'],
  [/^(#ROSBAG V|\x89MCAP)/, 'a ROS bag', ROS],
  [/^%PDF-\d/, 'a PDF document', 'ask its source for the data as CSV or GeoJSON'],
  [/^BZh\d1AY&SY/, 'compressed with bzip2', UNPACK],
  [/^\xfd7zXZ\0/, 'compressed with xz', UNPACK],
  [/^\x28\xb5\x2f\xfd/, 'compressed with Zstandard', UNPACK],
  [/^(7z\xbc\xaf\x27\x1c|Rar!\x1a\x07|[^]{257}ustar[\0 ][0 ])/, 'a 7z, RAR or tar archive', UNPACK],
  [
    /^version https:\/\/git-lfs/,
    'a Git LFS pointer, not the data',
    'fetch the data with `git lfs pull`',
  ],
];
/* eslint-enable no-control-regex */

/** By the name of the outermost element. */
const XML_ROOTS: [RegExp, string, string][] = [
  [/^osm$/, 'OpenStreetMap XML', VECTOR],
  [/^(\w*FeatureCollection|CityModel)$/, 'GML', VECTOR],
  [/^(COLLADA|X3D|amf)$/, 'a COLLADA, X3D or AMF model', MESH],
  [/^LandXML$/, 'LandXML', 'export its points as CSV, from the program that made it'],
  [
    /^TrainingCenterDatabase$/,
    'a Garmin TCX file',
    'convert it with `gpsbabel -i gtrnctr -f FILE -o gpx -F out.gpx`',
  ],
  [/^Workbook$/, 'an Excel 2003 XML workbook', SHEET],
  [/^html$/i, 'a web page', 'download the data file itself, or save its table as CSV'],
  [/^robot$/, 'a URDF or SRDF robot', 'read it with `readUrdf`'],
];

/** By the name of a file in a ZIP archive. */
const ZIP_MEMBERS: [RegExp, string, string][] = [
  [/^content\.xml$/, 'an OpenDocument spreadsheet (ods)', SHEET],
  [/^xl\/workbook\.bin$/, 'a binary Excel workbook (xlsb)', SHEET],
  [/^3D\/.*\.model$/, 'a 3MF model', MESH],
  [/\.usd[ac]?$/, 'a USDZ scene', MESH],
  [/\.gdbtable$/, 'an Esri file geodatabase', VECTOR],
  [/\.npy$/, 'a NumPy archive (npz)', ARRAY],
  [/\.(tab|mif|gml|dxf)$/i, 'an archive of MapInfo, GML or DXF data', VECTOR],
  [/\.(tiff?|adf|asc|hgt)$/i, 'an archive of GeoTIFF or other grids', RASTER],
];

/** By the file's name, for binary formats without a signature. */
const BINARY_NAMES: [RegExp, string, string][] = [
  [/\.(adf|flt|bil|hgt|dem|img)$/i, 'an Esri or other binary grid', RASTER],
  [
    /\.(dbf|shx)$/i,
    'a part of a Shapefile',
    'name the .shp file, or a ZIP archive of all the parts',
  ],
  [/\.(gdbtable|mvt|pbf|dgn)$/i, 'a geodatabase table, a vector tile or a DGN drawing', VECTOR],
  [/\.3ds$/i, 'a 3DS model', MESH],
  [/\.(rcp|rcs|fls|zfs|rxp)$/i, "a scanner's own file", 'export LAS from the program that made it'],
];

function refusal(table: [RegExp, string, string][], texts: string[]): string | undefined {
  const found = table.find(([pattern]) => texts.some((text) => pattern.test(text)));
  return found && `this is ${found[1]}, which Orthant does not read; ${found[2]}`;
}

/** The outermost element of a text that is XML, without its prefix. */
export function xmlRoot(text: string): string | undefined {
  if (!/^\s*</.test(text)) return undefined;
  return /^\s*<(?:[\w.-]+:)?([\w.-]+)[\s/>]/.exec(
    text.replace(/<!--[^]*?(-->|$)|<[?!][^<>]*>?|\]\s*>/g, ''),
  )?.[1];
}

export function foreignFile(text: string, fileName: string): string | undefined {
  return (
    refusal(SIGNATURES, [text.slice(0, 4096)]) ??
    refusal(XML_ROOTS, [xmlRoot(text) ?? '']) ??
    (/^\s*<\?xml\s/.test(text)
      ? `this is XML, but neither GPX nor KML; if it is geographic, ${VECTOR}`
      : undefined) ??
    (text.includes('\0') ? refusal(BINARY_NAMES, [fileName]) : undefined)
  );
}

export const foreignArchive = (members: string[]): string | undefined =>
  refusal(ZIP_MEMBERS, members);

/** Whether a text starts an object of JSON that is not GeoJSON. */
export const isOtherJson = (text: string): boolean =>
  /^\s*\{/.test(text) && !/"type"\s*:\s*"Feature/.test(text);
