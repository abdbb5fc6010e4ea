"""Prints as JSON what GDAL reads in a file, and within a box. Any warning of GDAL's is an error."""

import json
import sqlite3
import sys
import warnings

import pyogrio
import pyproj
import shapely

warnings.simplefilter("error")
path, crs = sys.argv[1:3]
box = tuple(map(float, sys.argv[3:])) or None
info = pyogrio.read_info(path)
# Arrow keeps integers whole beside nulls, but GDAL garbles FlatGeobuf's null shapes on that path.
table = pyogrio.raw.read_arrow(path, bbox=box, datetime_as_string=True)[1].select(info["fields"]).sort_by("row")
_, _, geometries, (rows,) = pyogrio.raw.read(path, bbox=box, columns=["row"])
kinds = zip(info["fields"], info["ogr_types"], info["ogr_subtypes"])
report = {
    "type": info["geometry_type"],
    "count": info["features"],
    "indexed": info["capabilities"]["fast_spatial_filter"],
    "isInSystem": bool(crs) and pyproj.CRS(info["crs"]).equals(crs, ignore_axis_order=True),
    "types": {name: f"{kind} {sub}".replace(" OFSTNone", "") for name, kind, sub in kinds},
    "values": {
        name: [None if value is None else str(value) for value in table[name].to_pylist()] for name in info["fields"]
    },
}
if geometries is not None:
    shapes = shapely.from_wkb(geometries[rows.argsort()])
    report["shapes"] = [text and json.loads(text) for text in shapely.to_geojson(shapes)]
if path.endswith(".gpkg"):
    database = sqlite3.connect(path)
    trees = database.execute("select name from sqlite_master where sql like 'create virtual%'").fetchall()
    checks = [database.execute("select rtreecheck(?)", tree) for tree in trees]
    checks += [database.execute(f"pragma {name}_check") for name in ("integrity", "foreign_key")]
    report["faults"] = [row for check in checks for row in check if row != ("ok",)]
print(json.dumps(report))
