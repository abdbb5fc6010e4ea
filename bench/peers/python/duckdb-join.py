"""duckdb-join.py FOLDER THREADS REGIONS OTHERS OUTPUT: a spatial join from files to a CSV file."""
import json
import sys
from importlib.resources import files

import duckdb

_, _, threads, regions, others, output = sys.argv
extension = files("duckdb_extension_spatial") / "extensions" / f"v{duckdb.__version__}"
database = duckdb.connect(config={"threads": int(threads), "autoinstall_known_extensions": False})
database.execute(f"LOAD '{extension / 'spatial.duckdb_extension'}'")
# Rows may come in any order, which is DuckDB's fastest way.
database.execute("SET preserve_insertion_order = false")
if others.endswith(".csv"):
    source, columns, geometry = "read_csv", "b.*", "ST_Point(b.lon, b.lat)"
else:
    source, columns, geometry = "ST_Read", "b.* EXCLUDE (geom)", "b.geom"
(pairs,) = database.execute(
    f"""COPY (
        SELECT {columns}, a.* EXCLUDE (geom)
        FROM {source}('{others}') b JOIN ST_Read('{regions}') a ON ST_Intersects(a.geom, {geometry})
    ) TO '{output}' (FORMAT csv)"""
).fetchone()
print(json.dumps({"pairs": pairs}))
