"""jobs.py make|judge FOLDER: writes a town with GDAL, and says where our results differ from GeoPandas's."""
import json
import os
import sys

import geopandas as gpd
import laspy
import numpy as np
import pandas as pd
import pyproj
import shapely

UTM = "EPSG:32632"
ORIGIN = np.array([500_000, 5_200_000])


def make():
    random = np.random.default_rng(1)

    def places(count):
        return gpd.GeoSeries(shapely.points(ORIGIN + 5000 * random.random((count, 2))), crs=UTM)

    def blobs(count, size):
        return places(count).buffer(size * (0.5 + random.random(count)), resolution=2)

    cells = shapely.voronoi_polygons(shapely.multipoints(places(40).values))
    gpd.GeoDataFrame({"name": [f"Kreis {n}ö" for n in range(40)]}, geometry=list(cells.geoms), crs=UTM).to_file("counties.shp")
    sales = places(60).to_crs(4326)
    pd.DataFrame({"lon": sales.x, "lat": sales.y, "price": random.integers(1, 9999, 60) / 100}).to_csv("sales.csv", index=False)
    gpd.GeoDataFrame({"beds": random.integers(0, 200, 30)}, geometry=places(30)).to_crs(4326).to_file("clinics.geojson")
    parcels = gpd.GeoDataFrame({"lot": 2**60 + np.arange(400)}, geometry=blobs(400, 60))
    parcels.to_file("parcels.gpkg")
    for column, part in parcels.groupby((parcels.centroid.x // 1000).astype(int)):
        os.makedirs(f"parcels/column={column}")
        part.to_parquet(f"parcels/column={column}/0.parquet", index=False, write_covering_bbox=True, row_group_size=20)
    zones = gpd.GeoDataFrame({"zone": range(12)}, geometry=blobs(12, 500))
    zones.to_file("zones.gpkg")
    zones[:1].to_file("district.fgb")
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.offsets = [*ORIGIN, 0]
    header.add_crs(pyproj.CRS(UTM))
    tile = laspy.LasData(header)
    tile.x, tile.y, tile.z = (np.append(ORIGIN, 0) + 5000 * random.random((3000, 3))).T
    tile.gps_time = random.random(3000)
    tile.write("tile.las")
    return zones[:1].to_crs(4326).total_bounds.tolist()


def judge():
    counties, parcels, zones = map(gpd.read_file, ["counties.shp", "parcels.gpkg", "zones.gpkg"])
    clinics = gpd.read_file("clinics.geojson").to_crs(UTM)
    verdicts = {}

    def is_shaped_like(ours, theirs):
        return ours.crs == UTM and shapely.equals_exact(ours.normalize().values, theirs.normalize().values).all()

    sales = pd.read_csv("sales.csv")
    sales = gpd.GeoDataFrame(sales, geometry=gpd.points_from_xy(sales.lon, sales.lat), crs=4326).to_crs(UTM)
    theirs = counties.sjoin(sales, how="left").groupby(level=0).price.agg(["count", "sum"])
    ours = gpd.read_file("1.gpkg")
    verdicts["sales"] = [
        is_shaped_like(ours, counties),
        ours["count"].dtype == "int64" and ours["count"].tolist() == theirs["count"].tolist() and 0 in ours["count"].values,
        np.allclose(ours.sum_price, theirs["sum"]) and ours.name.equals(counties.name),
    ]

    ours = gpd.read_parquet("2.parquet")
    theirs = parcels.sjoin_nearest(clinics[clinics.beds > 100], distance_col="metres").groupby(level=0).first()
    verdicts["clinics"] = [
        is_shaped_like(ours, parcels) and ours.query_lot.equals(parcels.lot.rename("query_lot")),
        np.allclose(ours["distance"], theirs.metres, rtol=1e-3) and ours["id"].tolist() == theirs.index_right.tolist(),
    ]

    ours = gpd.read_file("3.fgb").sort_values(["query", "id"])
    theirs = parcels.sjoin(zones, how="left").sort_values(["lot", "zone"])
    areas = [np.nan if np.isnan(row.zone) else row.geometry.intersection(zones.geometry[row.zone]).area for row in theirs.itertuples()]
    # Near its central meridian, UTM draws every length at 0.9996.
    verdicts["floods"] = [
        is_shaped_like(ours, theirs) and np.array_equal(ours.zone, theirs.zone, equal_nan=True),
        np.allclose(ours["overlap"] * 0.9996**2, areas, rtol=1e-5, equal_nan=True),
    ]

    ours = gpd.read_parquet("4.parquet").sort_values("lot")
    theirs = parcels[parcels.within(zones.geometry[0])]
    verdicts["district"] = [len(theirs) > 0 and ours.lot.tolist() == theirs.lot.tolist(), is_shaped_like(ours, theirs)]

    ours = pd.read_csv("5.csv")
    theirs = [clinics.distance(shop).drop(row).nsmallest(3).index for row, shop in enumerate(clinics.geometry)]
    verdicts["shops"] = [ours["id"].tolist() == np.concatenate(theirs).tolist()]

    ours, tile = laspy.read("6.las"), laspy.read("tile.las")
    inside = shapely.intersects_xy(zones.union_all(), np.array(tile.x), np.array(tile.y))
    verdicts["lidar"] = [ours.points.array.tobytes() == tile.points.array[inside].tobytes(), ours.header.parse_crs() == UTM]
    return {job: [bool(check) for check in checks] for job, checks in verdicts.items()}


os.chdir(sys.argv[2])
print(json.dumps({"make": make, "judge": judge}[sys.argv[1]]()))
