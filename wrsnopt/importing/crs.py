"""Positions in a coordinate system that a file states."""

import logging
import re
from typing import Any

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import InputError
from wrsnopt.core.text import quoted
from wrsnopt.importing.table import Table

WGS_84 = "EPSG:4326"
CRS_NAMES = ("crs", "spatialreference", "srs", "srid", "epsg")
_MOST_ERROR, _QUIET_ERROR = 5e-3, 1e-3
_CODE = re.compile(r"(EPSG|ESRI)\W+(?:[\d.]*[:/](?=\d))?(?:\D*code\W+)?(\d{4,6})", re.IGNORECASE)
_log = logging.getLogger("wrsnopt")


def stated_crs(member: Any) -> str | None:
    """From a document's member such as `crs` or `spatialReference`."""
    if isinstance(member, dict) and "wkt" in member:
        return str(member["wkt"])
    text = str(
        member.get("latestWkid", member.get("wkid", member)) if isinstance(member, dict) else member
    )
    if code := _CODE.search(text[:1000]):
        return f"{code[1].upper()}:{code[2]}"
    if text.isdecimal():
        return f"{'ESRI' if len(text) == 6 else 'EPSG'}:{text}"
    if member is None or re.search(r"CRS:?84|WGS.?84\W*$", text[:1000], re.IGNORECASE):
        return member and WGS_84
    raise InputError(
        f"crs: {quoted(text)} names no system that we know; export the layer in WGS 84"
    )


def crs_in_remarks(text: str) -> str | None:
    """From a line such as '# crs: EPSG:3395' above a table."""
    label = r"(?im)^\W{0,9}(?:(?:crs|srs|projection|coordinate system)\W{1,9})?EPSG\W{1,3}(\d{4,6})\W{0,20}$"
    return f"EPSG:{code[1]}" if (code := re.search(label, text[:4000])) else None


def crs_in_columns(table: Table) -> str | None:
    """From a column that gives one code for all rows, or from a name such as x_3857."""
    for column, title in enumerate(table.header or ()):
        if code := re.fullmatch(
            r"(?i)(?:x|easting)[\W_]*(?:epsg[\W_]*(\d{4,5})|(3857|3395))\W?", title
        ):
            return f"EPSG:{code[1] or code[2]}"
        cells = set(table.cells(column)) if title.casefold() in CRS_NAMES else set()
        if len(cells) == 1 and (code := re.fullmatch(r"(?i)(?:EPSG\W+)?(\d{4,5})", cells.pop())):
            return f"EPSG:{code[1]}"
    return None


def as_lon_lat(crs: str, points: Floats) -> Floats | None:
    """None if the system's units are true metres where the points are, by its scale there."""
    import pyproj

    try:
        system = pyproj.CRS("EPSG:3857" if crs.endswith((":900913", ":102100")) else crs)
        unit = system.axis_info[0]
        if system.is_geographic and unit.unit_name.lower().startswith("deg"):
            return points
        if system.is_engineering and unit.unit_conversion_factor == 1:
            return None
        to_degrees = pyproj.Transformer.from_crs(system, WGS_84, always_xy=True).transform
    except (pyproj.exceptions.ProjError, IndexError):
        raise InputError(f"crs: {quoted(crs)} is unknown; export the layer in WGS 84") from None
    ends = points[np.append(points.argmin(axis=0), points.argmax(axis=0))]
    here, geodesics = to_degrees(*ends.T), pyproj.Geod(ellps="WGS84")
    steps = ((1, 0), (0, 1), (0.6, 0.8))
    scales = np.array([geodesics.inv(*here, *to_degrees(*(ends + step).T))[2] for step in steps])
    if system.is_projected and (error := np.abs(scales - 1).max()) <= _MOST_ERROR:
        if error > _QUIET_ERROR:
            _log.warning("Distances in %s are off by up to %.2g%% here.", system.name, 100 * error)
        return None
    degrees = np.column_stack(to_degrees(*points.T))
    if not np.isfinite(degrees).all():
        raise InputError(
            f"crs: some positions lie outside {quoted(system.name)}; correct them, or the crs"
        )
    _log.warning(
        "%s is not in true metres here, so the positions were converted to degrees.", system.name
    )
    return degrees
