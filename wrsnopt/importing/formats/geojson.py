"""GeoJSON points and timed lines, and plain JSON lists of records."""

import logging
import re
from collections.abc import Iterator
from typing import Any

from wrsnopt.core.errors import InputError
from wrsnopt.core.text import named, quoted
from wrsnopt.files.documents import parse_json
from wrsnopt.importing.formats import memory
from wrsnopt.importing.table import Table, as_text, require_within_limits

_TIME_LISTS = ("coordTimes", "times", "timestamps", "time")
_log = logging.getLogger("wrsnopt")


def read(text: str) -> Table:
    document = parse_json(text)
    if isinstance(document, list):
        return memory.read(document)
    if "problem" in document:
        raise InputError("this is an instance already; give it to 'wrsnopt solve'")
    records, lines, skipped = [], [], []
    for number, feature in enumerate(features_of(document), 1):
        try:
            points = list(_points(feature, number))
        except (AttributeError, LookupError, TypeError, ValueError):
            raise InputError(f"feature {number} is malformed; mend or remove it") from None
        records += points
        lines += [number] * len(points)
        skipped += [] if points else [str(number)]
    if not records:
        raise InputError("no feature is a point, or a line with times; export the layer as points")
    if skipped:
        _log.warning("Skipped %s: neither points nor lines with times.", named("feature", skipped))
    names = list(dict.fromkeys(name for _, properties in records for name in properties))
    require_within_limits(len(records), len(names))
    axes = axes_of(document)
    rows = [[*xy, *(as_text(values.get(name)) for name in names)] for xy, values in records]
    return Table([*axes, *names], list(rows), lines, "feature", ".", {axes[0]: 0, axes[1]: 1})


def features_of(document: dict[str, Any]) -> list[Any]:
    kind = document.get("type")
    if kind == "FeatureCollection" and isinstance(document.get("features"), list):
        return document["features"]
    if kind == "Feature" or "coordinates" in document:
        return [document if kind == "Feature" else {"geometry": document}]
    raise InputError(
        "this JSON is neither GeoJSON nor a list of records; save it as one, or as CSV"
    )


def _points(feature: Any, number: int) -> Iterator[tuple[list[str], dict[str, Any]]]:
    geometry, given = feature.get("geometry") or {}, feature.get("properties") or {}
    properties = {k: v for k, v in given.items() if not isinstance(v, dict | list)}
    if "id" in feature:
        properties.setdefault("id", feature["id"])
    kind, coordinates = geometry.get("type"), geometry.get("coordinates") or []
    lists = given | (given.get("coordinateProperties") or {})
    times = next((lists[name] for name in _TIME_LISTS if isinstance(lists.get(name), list)), None)
    if kind in ("LineString", "MultiPoint") and times:
        for point, time in zip(coordinates, times, strict=True):
            yield _position(point), properties | {"track": number, "time": time}
    elif kind in ("Point", "MultiPoint") and coordinates:
        for point in [coordinates] if kind == "Point" else coordinates:
            yield _position(point), properties | ({"z": point[2]} if len(point) > 2 else {})


def _position(point: Any) -> list[str]:
    x, y, *_ = point
    return [as_text(x), as_text(y)]


def axes_of(document: dict[str, Any]) -> tuple[str, str]:
    """GeoJSON is in degrees, unless an old-style `crs` member says otherwise."""
    code = re.search(r"EPSG:+(?:[\d.]*:)?(\d{4,6})", str(document.get("crs")))
    if not code:
        return "lon", "lat"
    import pyproj

    try:
        system = pyproj.CRS.from_epsg(code[1])
    except pyproj.exceptions.CRSError:
        raise InputError(f"crs: EPSG {code[1]} is unknown; export the layer in WGS 84") from None
    if system.is_geographic:
        return "lon", "lat"
    if "Pseudo-Mercator" in system.name or system.axis_info[0].unit_name != "metre":
        raise InputError(f"crs: {quoted(system.name)} is not in true metres; export in WGS 84")
    return "x", "y"
