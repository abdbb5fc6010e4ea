"""Prints, as lines of JSON, systems in many spellings and where pyproj puts a position of each.

Usage: crs.py TARGET COUNT SEED [SPELLING...]. The target is `wgs84`, or `base` for the degrees that
each system is projected from, which is much quicker. A count of 0 takes all of EPSG and Esri.
"""

import json
import math
import random
import re
import sys
import warnings

import pyproj
from pyproj import CRS, Transformer
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

warnings.simplefilter("ignore")
pyproj.network.set_network_enabled(False)

PARAMETER = re.compile(r'PARAMETER\["[^"]*",(-?[\d.eE+-]+)\],')


def edited(crs, rng, leave_out):
    """WKT that keeps its name and its code, with one parameter changed or left out."""
    text = crs.to_wkt(rng.choice(["WKT1_GDAL", "WKT1_ESRI"]))
    found = list(PARAMETER.finditer(text or ""))
    if not found:
        return None
    match = rng.choice(found)
    if leave_out:
        return text[: match.start()] + text[match.end() :]
    value = float(match[1])
    changed = rng.choice([each for each in (0, 1, -value, value + 0.5) if each != value])
    return f"{text[: match.start(1)]}{changed}{text[match.end(1) :]}"


SPELLINGS = {
    "code": lambda crs, rng: crs.srs,
    "esri": lambda crs, rng: crs.to_wkt("WKT1_ESRI"),
    "changed": lambda crs, rng: edited(crs, rng, False),
    "left-out": lambda crs, rng: edited(crs, rng, True),
    "wkt1": lambda crs, rng: crs.to_wkt("WKT1_GDAL"),
    "proj": lambda crs, rng: crs.to_proj4(),
    "wkt2": lambda crs, rng: crs.to_wkt(),
    "projjson": lambda crs, rng: crs.to_json(),
}


def place_in(area, rng):
    width = (area.east - area.west) % 360 or 360
    longitude = (area.west + width * rng.uniform(0.3, 0.7) + 180) % 360 - 180
    return longitude, area.south + (area.north - area.south) * rng.uniform(0.3, 0.7)


def case(info, spelling, target, rng):
    code = f"{info.auth_name}:{info.code}"
    text = SPELLINGS[spelling](CRS(code), rng)
    if not text:
        return None
    crs = CRS(text)
    crs = crs.to_2d() if len(crs.axis_info) > 2 else crs
    if target == "base" and not crs.is_projected:
        return None
    to = crs.geodetic_crs.to_wkt() if target == "base" else "EPSG:4326"
    way = Transformer.from_crs(crs, to, always_xy=True)
    position = way.transform(*place_in(info.area_of_use, rng), direction="INVERSE")
    degrees = way.transform(*position)
    if not math.isfinite(sum(position) + sum(degrees)):
        return None
    return dict(code=code, spelling=spelling, text=text, to=to, position=position, degrees=degrees)


def main(target, count, seed, *spellings):
    kinds = [PJType.PROJECTED_CRS, PJType.GEOGRAPHIC_CRS, PJType.COMPOUND_CRS]
    systems = [
        info
        for authority in ("EPSG", "ESRI")
        for info in query_crs_info(authority, kinds, allow_deprecated=True)
        if info.area_of_use
    ]
    systems = list({(info.auth_name, info.code): info for info in systems}.values())
    rng = random.Random(int(seed))
    for spelling in spellings or SPELLINGS:
        for info in rng.sample(systems, int(count) or len(systems)):
            try:
                made = case(info, spelling, target, rng)
            except ProjError:
                continue
            if made:
                print(json.dumps(made), flush=True)


main(*sys.argv[1:])
