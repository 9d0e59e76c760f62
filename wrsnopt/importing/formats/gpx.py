"""GPX waypoints, routes and tracks."""

import logging
import re
from xml.etree import ElementTree

from wrsnopt.core.errors import InputError
from wrsnopt.core.text import counted
from wrsnopt.importing.table import Row, Table

_log = logging.getLogger("wrsnopt")


def declared_encoding(content: bytes) -> str | None:
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    return declared[1].decode() if declared and b"utf" not in declared[1].lower() else None


def read(text: str, wants_tracks: bool) -> Table:
    root = _parse(text)
    marks = [*root.iterfind("{*}wpt"), *root.iterfind("{*}rte/{*}rtept")]
    tracks = root.findall("{*}trk")
    names = [track.findtext("{*}name", "").strip() for track in tracks]
    fixes = [
        _row(point, name if name and names.count(name) == 1 else f"{name or 'track'}{number}")
        for number, (track, name) in enumerate(zip(tracks, names, strict=True), 1)
        for point in track.iterfind("{*}trkseg/{*}trkpt")
    ]
    if fixes and (wants_tracks or not marks):
        rows, unused = fixes, counted(len(marks), "waypoint") if marks else None
    else:
        rows = [_row(mark, mark.findtext("{*}name", "").strip()) for mark in marks]
        unused = counted(len(fixes), "track point") if fixes else None
    if unused:
        _log.warning("Skipped %s.", unused)
    is_named = rows is not fixes or wants_tracks
    header = ["name" if is_named else "of", "lat", "lon", "time", "ele"]
    return Table(header, rows, range(1, len(rows) + 1), "point", ".", {"lat": 1, "lon": 2})


def _row(point: ElementTree.Element, name: str) -> Row:
    details = (point.findtext(f"{{*}}{tag}", "").strip() for tag in ("time", "ele"))
    return [name, point.get("lat", "").strip(), point.get("lon", "").strip(), *details]


def _parse(text: str) -> ElementTree.Element:
    if "<!ENTITY" in text:  # a few nested entities expand to gigabytes
        raise InputError("the XML declares entities, which GPX never needs; remove its DOCTYPE")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"the XML is malformed or cut off ({error}); export it again") from None
    if not root.tag.endswith("gpx"):
        raise InputError("this XML is not GPX; export it as GPX, GeoJSON or CSV")
    return root
