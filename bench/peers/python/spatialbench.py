"""spatialbench.py FOLDER ACTION ARGUMENT...: the jobs of SpatialBench in DuckDB and SedonaDB.

make DATA SCALE        writes the tables, and the trips as CSV
measure COMMAND...     runs a process, and gives its CPU time, its time by the clock and its memory
peer ENGINE JOB DATA OUTPUT   measures one job, on one thread
digest FILE            sums up a result in CSV, whatever the order of its rows
"""
import json
import os
import subprocess
import sys
import time
from pathlib import Path

RADIUS = 0.0045


def connect():
    from importlib.resources import files

    import duckdb

    extension = files("duckdb_extension_spatial") / "extensions" / f"v{duckdb.__version__}"
    database = duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})
    database.execute(f"LOAD '{extension / 'spatial.duckdb_extension'}'")
    database.execute("SET enable_progress_bar = false")
    return database


def make(data, scale):
    def generate(table, size, folder):
        tool = Path(sys.executable).with_name("spatialbench-cli")
        subprocess.run([tool, "-T", table, "-s", size, "-o", folder], check=True)

    generate("trip", scale, data)
    generate("building", "1", data)
    generate("building", "16", f"{data}/large")
    database = connect()
    trips = f"(SELECT t_tripkey, t_fare, ST_GeomFromWKB(t_pickuploc) p FROM '{data}/trip.parquet')"
    for name, place in [("wkt", "ST_AsText(p) wkt"), ("lonlat", "ST_X(p) lon, ST_Y(p) lat")]:
        database.execute(f"COPY (SELECT t_tripkey, t_fare, {place} FROM {trips}) TO '{data}/{name}.csv'")
    database.execute(
        f"""COPY (SELECT id::VARCHAR fips, ST_AsWKB(geom)::BLOB boundary FROM ST_Read('{data}/counties.geojson'))
        TO '{data}/counties.parquet'"""
    )
    return {}


def query(job, data):
    """The same SQL serves both engines."""
    trips = f"(SELECT t_tripkey, ST_GeomFromWKB(t_pickuploc) g FROM '{data}/trip.parquet')"
    buildings = f"(SELECT b_buildingkey, ST_GeomFromWKB(b_boundary) g FROM '{data}/building.parquet')"
    counties = f"(SELECT fips, ST_GeomFromWKB(boundary) g FROM '{data}/counties.parquet')"
    points = {
        "count": trips,
        "count-wkt": f"(SELECT ST_GeomFromText(wkt) g FROM '{data}/wkt.csv')",
        "count-lonlat": f"(SELECT ST_Point(lon, lat) g FROM '{data}/lonlat.csv')",
    }
    if job in points:
        return f"""SELECT a.fips, coalesce(n, 0) AS count FROM '{data}/counties.parquet' a LEFT JOIN (
            SELECT fips, count(*) n FROM {points[job]} t JOIN {counties} c ON ST_Intersects(c.g, t.g) GROUP BY fips
        ) b ON a.fips = b.fips"""
    return {
        "within": f"""SELECT t_tripkey, b_buildingkey
            FROM {trips} t JOIN {buildings} b ON ST_DWithin(t.g, b.g, {RADIUS})""",
        "nearest": f"""SELECT t_tripkey, b_buildingkey, ST_Distance(t.g, b.g) distance
            FROM {trips} t JOIN {buildings} b ON ST_KNN(t.g, b.g, 5, false)""",
        "meet": f"""SELECT a.b_buildingkey AS a_key, b.b_buildingkey AS b_key
            FROM {buildings} a JOIN {buildings} b ON ST_Intersects(a.g, b.g)""",
    }[job]


def run(engine, job, data, output):
    if engine == "DuckDB":
        database = connect()
        # Rows may come in any order, which is DuckDB's fastest way.
        database.execute("SET preserve_insertion_order = false")
        database.execute(f"COPY ({query(job, data)}) TO '{output}' (FORMAT csv)")
    else:
        import sedonadb

        database = sedonadb.connect()
        database.sql("SET datafusion.execution.target_partitions = 1").execute()
        database.sql(f"COPY ({query(job, data)}) TO '{output}' STORED AS CSV").execute()


def measure(*command):
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"error: {command} failed")
    seconds = time.perf_counter() - start
    return {"cpu": usage.ru_utime + usage.ru_stime, "clock": seconds, "megabytes": usage.ru_maxrss / 1024}


def peer(*arguments):
    return measure(sys.executable, "-B", __file__, "", "run", *arguments)


def digest(path):
    database = connect()
    table = f"read_csv('{path}', header = true, names = ['a', 'b'])"
    has_distance = len(database.execute(f"DESCRIBE SELECT * FROM {table}").fetchall()) > 2
    distance = "sum(distance)" if has_distance else "0"
    rows, pairs, total = database.execute(
        f"SELECT count(*), bit_xor(hash(a::BIGINT, b::BIGINT))::VARCHAR, {distance} FROM {table}"
    ).fetchone()
    return {"rows": rows, "pairs": pairs, "distance": total}


_, _, action, *arguments = sys.argv
actions = {"make": make, "run": run, "measure": measure, "peer": peer, "digest": digest}
print(json.dumps(actions[action](*arguments)))
