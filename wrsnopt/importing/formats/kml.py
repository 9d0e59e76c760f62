"""KML placemarks, as GeoJSON features. GDAL would drop the times of a track's fixes."""

import logging
import re
from collections.abc import Iterator
from typing import Any

from wrsnopt.core.errors import InputError
from wrsnopt.importing.formats.xml_tree import Element, name_of

_log = logging.getLogger("wrsnopt")


def read(root: Element) -> dict[str, Any]:
    marks = root.findall(".//{*}Placemark")
    if root.find(".//{*}NetworkLink") is not None:
        if not marks:
            raise InputError(
                "this KML only links to other files, which are not fetched; save their places into it"
            )
        _log.warning("Skipped the KML's links to other files.")
    features = [_feature(mark) for mark in marks]
    folders = {
        mark: folder.findtext("{*}name", "").strip()
        for folder in root.iterfind(".//{*}Folder")
        for mark in folder.iterfind("{*}Placemark")
    }
    for mark, feature in zip(marks, features, strict=True):
        # A folder may tell the station from the sensors, or hold the fixes of one track.
        if mark in folders:
            own = feature["properties"]
            own.setdefault("folder", folders[mark])
            own["name"] = own["name"] or (folders[mark] if "time" in own else "")
    return {"type": "FeatureCollection", "features": features, "crs": "EPSG:4326"}


def _feature(mark: Element) -> dict[str, Any]:
    properties: dict[str, Any] = {"name": mark.findtext("{*}name", "").strip()}
    properties |= {
        data.get("name", ""): data.findtext("{*}value") for data in mark.iterfind(".//{*}Data")
    }
    properties |= {data.get("name", ""): data.text for data in mark.iterfind(".//{*}SimpleData")}
    if when := mark.findtext("{*}TimeStamp/{*}when") or mark.findtext("{*}TimeSpan/{*}begin"):
        properties["time"] = when
    if fixes := [(fix.text or "").split()[:2] for fix in mark.iterfind(".//{*}Track/{*}coord")]:
        fixes = [fix or ["", ""] for fix in fixes]  # an empty one is a fix that failed
        properties["times"] = [when.text for when in mark.iterfind(".//{*}Track/{*}when")]
        return {"properties": properties, "geometry": {"type": "LineString", "coordinates": fixes}}
    return {
        "properties": properties,
        "geometry": {"type": "GeometryCollection", "geometries": list(_shapes(mark))},
    }


def _shapes(mark: Element) -> Iterator[dict[str, Any]]:
    for shape in mark.iter():
        if (kind := name_of(shape)) in ("Point", "LineString", "LinearRing"):
            text = re.sub(r" ?, ?", ",", " ".join(shape.findtext("{*}coordinates", "").split()))
            points = [point.split(",")[:2] for point in text.split()]
            yield {"type": "MultiPoint" if kind == "Point" else "LineString", "coordinates": points}
