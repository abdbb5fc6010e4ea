"""GeoParquet as Arrow tables. Rows never pass through Spark's own types, so every value stays as it is."""

import json
import re
from collections import defaultdict, namedtuple
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.dataset
import pyarrow.fs
import pyarrow.parquet as pq
import shapely

WORLD = (-180, -90, 180, 90)
DEGREES = ("OGC", "CRS84"), ("EPSG", 4326)

# A row group, and the number that its first row has in the whole input.
Piece = namedtuple("Piece", "fragment first_row")


def locate(path):
    """The file system of a path or a URL, and the path within it."""
    return pyarrow.fs.FileSystem.from_uri(path if "://" in path else str(Path(path).resolve()))


def natural_order(path):
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path) + path


def geo_of(schema):
    return json.loads(schema.metadata[b"geo"]) if b"geo" in (schema.metadata or {}) else None


def with_geo(schema, geometry_types=()):
    """The schema for other rows than those that its metadata describes."""
    geo = geo_of(schema)
    if geo is None:
        return schema
    for column in geo["columns"].values():
        column.pop("bbox", None)
        column["geometry_types"] = sorted(geometry_types)
    return schema.with_metadata({b"geo": json.dumps(geo)})


def write_table(table, path, filesystem=None):
    pq.write_table(table, path, filesystem=filesystem, row_group_size=65536)


def type_of_partition(texts):
    """The first type that gives the texts back, so that a code such as 007 stays text."""
    for candidate in pa.int64(), pa.float64(), pa.bool_(), pa.date32():
        with suppress(pa.ArrowInvalid):
            if texts.cast(candidate).cast(pa.string()).equals(texts):
                return candidate
    return pa.string()


def open_dataset(path, filesystem):
    """A folder such as `year=2024` gives a column, unless the files have one of that name."""
    plain = pyarrow.dataset.dataset(path, filesystem=filesystem)
    texts = defaultdict(list)
    for file in plain.files:
        for name, text in re.findall(r"([^/=]+)=([^/]*)/", file[len(path) :]):
            texts[name].append(None if text == "__HIVE_DEFAULT_PARTITION__" else text)
    names = [name for name in texts if name not in plain.schema.names]
    added = pa.schema({name: type_of_partition(pa.array(texts[name], pa.string())) for name in names})
    return pyarrow.dataset.dataset(path, filesystem=filesystem, partitioning=pyarrow.dataset.HivePartitioning(added))


class Input:
    """A file, or a folder of them, whose rows are numbered as `orthant` numbers them."""

    def __init__(self, path):
        filesystem, inside = locate(path)
        dataset = open_dataset(inside, filesystem)
        geo = geo_of(dataset.schema)
        if geo is None or geo["columns"][geo["primary_column"]]["encoding"] != "WKB":
            raise SystemExit(f"{path}: this is not GeoParquet with WKB; write it with `orthant` or GDAL first")
        self.schema = with_geo(dataset.schema)
        self.geometry = geo["primary_column"]
        crs = geo["columns"][self.geometry].get("crs", {"id": {"authority": "OGC", "code": "CRS84"}}) or {}
        code = tuple(crs.get("id", {}).get(key) for key in ("authority", "code"))
        self.system = "degrees" if code in DEGREES else code if all(code) else crs
        self.is_geographic = self.system == "degrees" or crs.get("type") == "GeographicCRS"
        self.pieces, self.count = [], 0
        for file in sorted(dataset.get_fragments(), key=lambda file: natural_order(file.path)):
            for group in file.split_by_row_group():
                self.pieces.append(Piece(group, self.count))
                self.count += group.row_groups[0].num_rows

    def reader(self):
        """What a task needs to read a piece, without the list of all pieces."""
        return Reader(self.schema, self.geometry, self.is_geographic)


class Reader(namedtuple("Reader", "schema geometry is_geographic")):
    def rows(self, piece):
        return piece.fragment.to_table(schema=self.schema)

    def boxes(self, piece):
        """West, south, east and north of each row, or NaN. No two shapes meet unless their boxes do."""
        column = piece.fragment.to_table(schema=self.schema, columns=[self.geometry])[0]
        boxes = shapely.bounds(shapely.from_wkb(column.to_numpy(), on_invalid="fix")).reshape(-1, 4)
        if not self.is_geographic:
            return boxes
        west, south, east, north = boxes.T
        boxes[west > 180] -= (360, 0, 360, 0)
        # Such a shape may jump the antimeridian or go round a pole.
        boxes[east - west >= 180] = WORLD
        at_seam = (west <= -180) | (east >= 180) | (south <= -90) | (north >= 90)
        boxes[at_seam, 0], boxes[at_seam, 2] = -180, 180
        return boxes


def pack(table):
    """Bytes that hold only the table's own rows, which pickling a slice would not."""
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()


def unpack(packed):
    return pa.ipc.open_stream(packed).read_all()


def groups_of(keys):
    """Yields each key with the places at which it stands, ascending."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    yield from zip(distinct.tolist(), np.split(order, starts[1:]))
