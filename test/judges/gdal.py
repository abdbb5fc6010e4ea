"""Writes layers with GDAL into a folder, and prints as lines of JSON what GDAL reads back from each.

Usage: gdal.py FOLDER ROUNDS SEED. Each round writes one layer in each of the options below.
"""

import json
import math
import random
import sys
import warnings
from pathlib import Path

import numpy as np
import shapely
from pyogrio import raw
from pyproj import Transformer

warnings.simplefilter("ignore")

KINDS = ["Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon"]
# Each system, with a place in it and the size of a shape there.
SYSTEMS = {
    "EPSG:4326": (8, 47, 0.01),
    "EPSG:4269": (-100, 40, 0.01),
    "EPSG:3857": (9e5, 6e6, 100),
    "EPSG:32633": (5e5, 5e6, 100),
    "EPSG:2263": (99e4, 21e4, 100),
    "EPSG:31467": (35e5, 54e5, 100),
    "ESRI:102003": (1e5, 1e5, 100),
    "+proj=laea +lat_0=50 +lon_0=12 +datum=WGS84": (1e5, 1e5, 100),
}
DEGREES = {"systems": ["EPSG:4326"]}
CODED = {"systems": [name for name in SYSTEMS if name.startswith("EPSG")]}
WORDS = ["Zürich", "Łódź", "東京", "a, \"b\"", "x < y & z", "007", "two\nlines"]

# The driver, the extension, the options of the layer, and what else differs.
OPTIONS = [
    ("ESRI Shapefile", "shp", {}, {}),
    ("ESRI Shapefile", "shp", {"RESIZE": "YES", "SPATIAL_INDEX": "YES"}, {}),
    ("ESRI Shapefile", "shp.zip", {}, {}),
    ("ESRI Shapefile", "shz", {}, {}),
    ("ESRI Shapefile", "shp", {}, {"encoding": "ISO-8859-1", "words": ["Zürich"]}),
    ("ESRI Shapefile", "shp", {}, {"encoding": "CP1251", "words": ["Москва"]}),
    ("ESRI Shapefile", "shp", {}, {"encoding": "CP932", "words": ["東京"]}),
    ("GPKG", "gpkg", {}, {}),
    ("GPKG", "gpkg", {"SPATIAL_INDEX": "NO", "FID": "key", "GEOMETRY_NAME": "the shape"}, {}),
    ("GPKG", "gpkg", {}, {"dataset": {"VERSION": "1.0", "DATETIME_FORMAT": "UTC"}}),
    ("GPKG", "gpkg", {}, {"dataset": {"VERSION": "1.4", "CRS_WKT_EXTENSION": "YES"}}),
    ("GPKG", "gpkg.zip", {}, {}),
    ("FlatGeobuf", "fgb", {}, {"nulls": False}),
    ("FlatGeobuf", "fgb", {"SPATIAL_INDEX": "NO"}, {}),
    ("GeoJSON", "geojson", {"WRITE_BBOX": "YES", "ID_GENERATE": "YES"}, CODED),
    ("GeoJSON", "geojson", {"RFC7946": "YES", "COORDINATE_PRECISION": "9"}, {}),
    ("GeoJSONSeq", "geojsonl", {}, {}),
    ("GeoJSONSeq", "geojsons", {"RS": "YES"}, {}),
    ("CSV", "csv", {"GEOMETRY": "AS_WKT", "CREATE_CSVT": "YES"}, {}),
    ("CSV", "csv", {"GEOMETRY": "AS_WKT", "SEPARATOR": "SEMICOLON", "WRITE_BOM": "YES"}, DEGREES),
    ("CSV", "csv", {"GEOMETRY": "AS_WKT", "SEPARATOR": "TAB", "LINEFORMAT": "CRLF"}, DEGREES),
    ("CSV", "csv", {"GEOMETRY": "AS_WKT", "STRING_QUOTING": "ALWAYS"}, DEGREES),
    ("KML", "kml", {}, {}),
    ("LIBKML", "kml", {}, {}),
    ("LIBKML", "kmz", {}, {}),
    *(
        ("GPX", "gpx", {}, {"dataset": {"GPX_USE_EXTENSIONS": "YES"}, "kinds": [kind],
                            "layer": layer, "nulls": False, "heights": False, **DEGREES,
                            # GDAL itself loses line breaks and long integers on the way back.
                            "words": WORDS[:-1], "without": "large"})
        for kind, layer in [("Point", "waypoints"), ("LineString", "routes"), ("MultiLineString", "tracks")]
    ),
]


def shape(kind, x, y, size, rng):
    if kind.startswith("Multi"):
        members = [shape(kind[5:], x + 5 * size * at, y, size, rng) for at in range(rng.randint(1, 3))]
        return getattr(shapely, kind)(members)
    centre = shapely.Point(x + size * rng.random(), y + size * rng.random())
    if kind == "Point":
        return centre
    ring = centre.buffer(size, quad_segs=2)
    if kind == "LineString":
        return shapely.LineString(ring.exterior.coords[:-2])
    return ring.difference(centre.buffer(size / 2, quad_segs=1)) if rng.random() < 0.5 else ring


def columns(count, words, rng):
    def column(make, dtype):
        return np.array([make() for _ in range(count)], dtype)

    return {
        "word": column(lambda: rng.choice(words), object),
        "small": column(lambda: rng.randint(-9999, 9999), "int32"),
        "large": column(lambda: rng.randint(2**53, 10**17), "int64"),
        "real": column(lambda: rng.randint(-(10**6), 10**6) / 64, "float64"),
        "flag": column(lambda: rng.random() < 0.5, "bool"),
        "day": column(lambda: rng.randint(0, 20000), "datetime64[D]"),
    }


def plain(value):
    if value is None or (isinstance(value, float) and math.isnan(value)) or str(value) == "NaT":
        return None
    if isinstance(value, np.datetime64):
        return str(value)[:10]
    return str(value.item() if isinstance(value, np.generic) else value)


def case(path, driver, options, more, rng):
    kind = rng.choice(more.get("kinds", KINDS))
    system = rng.choice(more.get("systems", list(SYSTEMS)))
    shapes = [shape(kind, *SYSTEMS[system], rng) for _ in range(6)]
    if more.get("heights", True) and rng.random() < 0.3:
        shapes, kind = list(shapely.force_3d(shapes, 12.5)), f"{kind} Z"
    if more.get("nulls", True):
        shapes[rng.randint(1, 5)] = None
    fields = columns(len(shapes), more.get("words", WORDS), rng)
    fields.pop(more.get("without"), None)
    # A null would turn these columns into floats on the way back.
    masks = [None if name in ("large", "flag") else np.arange(6) == rng.randrange(6) for name in fields]
    raw.write(
        str(path), shapely.to_wkb(shapes), list(fields.values()), list(fields), masks,
        driver=driver, crs=system, geometry_type=kind, encoding=more.get("encoding"),
        layer_options=options, dataset_options=more.get("dataset"),
    )
    meta, _, wkb, data = raw.read(str(path), layer=more.get("layer"))
    way = Transformer.from_crs(meta["crs"] or "EPSG:4326", "EPSG:4326", always_xy=True)
    read = {name.removeprefix("ogr_"): values for name, values in zip(meta["fields"], data)}
    rows = []
    for row, geometry in enumerate(shapely.from_wkb(wkb)):
        x, y, z = shapely.get_coordinates(geometry, include_z=True).T
        parts = shapely.get_parts(geometry)
        rows.append({
            "positions": list(zip(*way.transform(x.tolist(), y.tolist()))),
            "heights": z.tolist() if kind.endswith("Z") else None,
            "parts": [int(holes) for holes in shapely.get_num_interior_rings(parts)],
            "fields": {name: plain(read[name][row]) for name in fields if name in read},
        })
    return {"path": str(path), "label": f"{driver} {options} {kind} {system}", "rows": rows}


def main(folder, rounds, seed):
    rng = random.Random(int(seed))
    for number, (driver, extension, options, more) in enumerate(OPTIONS * int(rounds)):
        print(json.dumps(case(Path(folder, f"layer{number}.{extension}"), driver, options, more, rng)))


main(*sys.argv[1:])
