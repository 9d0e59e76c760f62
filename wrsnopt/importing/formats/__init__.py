"""One module for each kind of source. The content decides which, not the file's name."""

import re
from typing import Any

from wrsnopt.core.errors import InputError
from wrsnopt.core.output import is_path
from wrsnopt.files.documents import parse_json
from wrsnopt.files.text import decode, read_bytes
from wrsnopt.importing.formats import delimited, geojson, gpx, memory, tsplib, workbook
from wrsnopt.importing.table import ReadingOptions, Table

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_GZIP_MARK = b"\x1f\x8b"


def read_geojson(source: Any, reading: ReadingOptions) -> dict[str, Any] | None:
    """The document, if the source is a JSON object or a dictionary in the form of GeoJSON."""
    source = getattr(source, "__geo_interface__", source)
    if not is_path(source):
        return source if isinstance(source, dict) and isinstance(source.get("type"), str) else None
    if (content := read_bytes(source)).startswith((*_WORKBOOK_MARKS, _GZIP_MARK)):
        return None
    text = decode(content, reading.encoding)
    return parse_json(text) if text.lstrip().startswith("{") else None


def read_table(source: Any, reading: ReadingOptions, wants_tracks: bool = False) -> Table:
    if not is_path(source):
        return memory.read(source)
    content = read_bytes(source)
    if content.startswith(_WORKBOOK_MARKS):
        return workbook.read(content, reading)
    if content.startswith(_GZIP_MARK):
        raise InputError("the file is compressed; unpack it first")
    text = decode(content, reading.encoding or gpx.declared_encoding(content))
    opening = text[:4000].lstrip()
    if opening.startswith("{") or re.match(r"\[\s*[{\[]", opening):
        return geojson.read(text)
    if re.match(r"<[?!a-zA-Z]", opening):
        return gpx.read(text, wants_tracks)
    if tsplib.recognises(opening):
        return tsplib.read(text)
    return delimited.read(text, reading)
