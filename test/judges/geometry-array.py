"""Writes GeoJSON geometries as GEOS and GeoPandas encode them: WKB in each dialect, and GeoArrow."""

import base64
import json
import sys

import geopandas
import pyarrow
import shapely


def stream(shapes, **options):
    frame = geopandas.GeoDataFrame({"id": range(len(shapes))}, geometry=shapes)
    table = pyarrow.table(frame.to_arrow(**options))
    sink = pyarrow.BufferOutputStream()
    with pyarrow.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table, max_chunksize=7)
    return base64.b64encode(sink.getvalue()).decode()


def encodings(geometries):
    shapes = shapely.from_geojson([each and json.dumps(each) for each in geometries])
    with_srid = shapely.set_srid(shapes, 4326)
    wkb = [
        shapely.to_wkb(shapes, hex=True, flavor="iso", byte_order=1),
        shapely.to_wkb(shapes, hex=True, flavor="iso", byte_order=0),
        shapely.to_wkb(with_srid, hex=True, flavor="extended", include_srid=True),
    ]
    arrow = [stream(shapes, geometry_encoding="WKB")]
    if geometries[0]["type"] != "GeometryCollection":
        arrow += [
            stream(shapes, geometry_encoding="geoarrow", interleaved=interleaved)
            for interleaved in (True, False)
        ]
    return {"wkb": [rows.tolist() for rows in wkb], "arrow": arrow}


json.dump([encodings(column) for column in json.load(sys.stdin)], sys.stdout)
