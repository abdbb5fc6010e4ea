"""`make FOLDER` writes Parquet in many ways, and prints its rows. `judge FILE` prints what others read of ours."""

import datetime as dt
import json
import random
import sys
from decimal import Decimal

import duckdb
import geopandas
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
import shapely

ROWS = 600


def plain(value):
    """As `readTable` gives it, with every integer as text."""
    if isinstance(value, dict):
        return {key: plain(member) for key, member in value.items()}
    if isinstance(value, list):
        return [plain(member) for member in value]
    if isinstance(value, Decimal):
        text = format(value, "f")
        return text.rstrip("0").rstrip(".") if "." in text else text
    if isinstance(value, dt.datetime):
        return value.replace(tzinfo=None).isoformat(timespec="microseconds")
    if isinstance(value, (dt.date, dt.time)):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.hex()
    return str(value) if type(value) is int else value


def sample():
    r = random.Random(1)

    def column(kind, make):
        return pa.array([None if r.random() < 0.2 else make() for _ in range(ROWS)], kind)

    def words():
        return [r.choice(["a", "é", None]) for _ in range(r.choice([0, 1, 5]))]

    return pa.table({
        "lon": [r.uniform(-180, 180) for _ in range(ROWS)],
        "lat": [r.uniform(-90, 90) for _ in range(ROWS)],
        "flag": column(pa.bool_(), lambda: r.random() < 0.5),
        "small": column(pa.int8(), lambda: r.randint(-128, 127)),
        "count": column(pa.uint32(), lambda: r.getrandbits(32)),
        "key": column(pa.int64(), lambda: r.getrandbits(64) - 2**63),
        "unsigned": column(pa.uint64(), lambda: r.getrandbits(64)),
        "single": column(pa.float32(), lambda: r.randint(-999, 999) / 8),
        "price": column(pa.decimal128(18, 4), lambda: Decimal(r.randint(1 - 10**18, 10**18 - 1)).scaleb(-4)),
        "wide": column(pa.decimal128(38, 10), lambda: Decimal(f"{r.randint(-(10**37), 10**37)}e-10")),
        "name": column(pa.string(), lambda: "Zürich " * r.randint(0, 3) + str(r.randint(0, 40))),
        "blob": column(pa.binary(), lambda: r.choice([b"", b"abc", r.randbytes(5)])),
        "day": column(pa.date32(), lambda: dt.date.fromordinal(r.randint(1, 3_000_000))),
        "clock": column(pa.time64("us"), lambda: dt.time(r.randint(0, 23), 5, 6, r.randint(1, 999))),
        "moment": column(pa.timestamp("us"), lambda: r.randint(-(10**15), 10**15)),
        "words": column(pa.list_(pa.string()), words),
        "nested": column(
            pa.struct([("a", pa.list_(pa.list_(pa.string()))), ("b", pa.float64())]),
            lambda: {"a": r.choice([None, [], [words(), None, words()]]), "b": r.choice([None, 1.5])},
        ),
        "nothing": pa.nulls(ROWS),
    })


def shapes(folder):
    texts = {
        "point": ["POINT (1 2)", "POINT (3 4)"],
        "raised": ["LINESTRING Z (0 0 1, 1 1 2)", "LINESTRING Z (2 2 3, 3 3 4, 4 2 5)"],
        "multipoint": ["MULTIPOINT (1 2, 3 4)", "MULTIPOINT (5 6)"],
        "lines": ["MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))", "MULTILINESTRING ((5 5, 6 6))"],
        "polygon": ["POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 4, 8 1, 5 1))", "POLYGON ((0 0, 1 0, 1 1, 0 0))"],
        "polygons": ["MULTIPOLYGON (((0 0, 9 0, 9 9, 0 0), (5 1, 8 4, 8 1, 5 1)), ((0 0, -1 0, 0 -1, 0 0)))"],
    }
    made = {}
    for name, wkt in texts.items():
        series = geopandas.GeoSeries.from_wkt((wkt + [None]) * 20, crs=4326)
        for encoding in ["WKB", "geoarrow"]:
            path = f"{folder}/{name}-{encoding}.parquet"
            geopandas.GeoDataFrame(geometry=series).to_parquet(
                path, geometry_encoding=encoding, data_page_size=1, write_batch_size=7, row_group_size=25
            )
            made[path] = [each and json.loads(shapely.to_geojson(each)) for each in series]
    return made


def make(folder):
    table = sample()
    small_pages = {"data_page_size": 1, "write_batch_size": 53, "row_group_size": 250}
    encodings = {
        "lon": "BYTE_STREAM_SPLIT", "flag": "RLE", "small": "DELTA_BINARY_PACKED", "key": "DELTA_BINARY_PACKED",
        "count": "BYTE_STREAM_SPLIT", "wide": "DELTA_BYTE_ARRAY", "name": "DELTA_BYTE_ARRAY",
        "blob": "DELTA_LENGTH_BYTE_ARRAY",
    }
    ways = {
        f"{codec}-{version}": {"compression": codec, "data_page_version": version, **small_pages}
        for codec in ["none", "snappy", "gzip", "brotli", "lz4", "zstd"]
        for version in ["1.0", "2.0"]
    }
    ways["plain"] = {"use_dictionary": False, "store_decimal_as_integer": True}
    ways["overflowing"] = {"dictionary_pagesize_limit": 200, **small_pages}
    ways["encodings"] = {"use_dictionary": False, "column_encoding": encodings, **small_pages}
    ways["int96"] = {"use_deprecated_int96_timestamps": True}
    for name, options in ways.items():
        pq.write_table(table, f"{folder}/{name}.parquet", **options)
    duckdb.from_arrow(table).write_parquet(f"{folder}/duckdb.parquet")
    parts = table.append_column("part", pa.array([row // 50 for row in range(ROWS)]))
    pyarrow.dataset.write_dataset(
        parts, f"{folder}/parts", format="parquet", partitioning=["part"], partitioning_flavor="hive", use_threads=False
    )
    return {"files": [*ways, "duckdb"], "columns": plain(table.to_pydict()), "shapes": shapes(folder)}


def judge(path):
    table = pq.read_table(path)
    others = table.drop_columns(["geometry", "bbox"])
    frame = geopandas.read_parquet(path)
    by_duckdb = duckdb.sql("select * exclude (geometry, bbox) from read_parquet(?)", params=[path]).to_arrow_table()
    return {
        "types": {field.name: str(field.type) for field in others.schema},
        "pyarrow": plain(others.to_pydict()),
        "duckdb": plain(by_duckdb.to_pydict()),
        "geo": json.loads(table.schema.metadata[b"geo"]),
        "boxes": table["bbox"].to_pylist(),
        "epsg": frame.crs and frame.crs.to_epsg(),
        "wkt": [None if each is None else each.wkt for each in frame.geometry],
        "inBox": len(geopandas.read_parquet(path, bbox=(-1, -1, 1.5, 2.5))),
    }


json.dump({"make": make, "judge": judge}[sys.argv[1]](sys.argv[2]), sys.stdout)
