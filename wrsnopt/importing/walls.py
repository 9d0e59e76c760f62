"""Walls from GeoJSON lines and outlines, or from a table of segments."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import InputError
from wrsnopt.core.projection import Projection
from wrsnopt.core.record import FARTHEST
from wrsnopt.core.text import counted, listing, named, quoted
from wrsnopt.core.walls import Wall
from wrsnopt.importing.crs import as_lon_lat, stated_crs
from wrsnopt.importing.formats import geojson, read_source
from wrsnopt.importing.numbers import decimal_mark, numbers
from wrsnopt.importing.table import NoRowsError, ReadingOptions, Row, Table, as_text
from wrsnopt.importing.units import unit_factor
from wrsnopt.importing.vocabulary import name_and_unit, role_of

_LOSS = re.compile(r"(wall)?(loss|attenuation|att|衰减|损耗)(in)?(db)?|db")
_END = re.compile(r"(1|start|from|begin|起点)|(2|end|to|终点)")
_FORM = "each segment needs a row with x1, y1, x2, y2 (or lat1, lon1, lat2, lon2) and loss_db"
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_log = logging.getLogger("wrsnopt")


@dataclass
class _Line:
    place: str
    points: Floats
    """Rows of x and y, or of longitude and latitude."""
    loss_db: float
    """NaN if the file gives none."""


def read_walls(
    source: Any,
    reading: ReadingOptions,
    projection: Projection | None,
    sensors: Floats,
    loss_db: float | None,
) -> list[Wall]:
    """`sensors` holds their positions. `loss_db` is for the walls that the file gives none."""
    if isinstance(source, list | tuple) and all(
        isinstance(w, Wall) or (isinstance(w, dict) and "points" in w) for w in source
    ):
        return [
            Wall.parse(wall if isinstance(wall, Wall) else {"loss_db": loss_db} | wall)
            for wall in source
        ]
    try:
        shapes = getattr(source, "__geo_interface__", source)
        found = read_source(shapes, reading.replace(is_header=_is_header))
    except NoRowsError:
        raise InputError(f"there are no walls; {_FORM}") from None
    if isinstance(found, Table):
        lines, in_degrees = _from_table(found, reading)
    else:
        lines, crs = _from_geojson(found), stated_crs(found.get("crs"))
        # Floor plans in local metres are often saved as GeoJSON, though it is meant for degrees.
        in_degrees = _to_degrees(lines, crs) if crs else bool(projection)
    if in_degrees != bool(projection):
        kinds = ("metres", "degrees")[:: -1 if in_degrees else 1]
        raise InputError(f"the walls are in {kinds[0]} and the sensors in {kinds[1]}; use one")
    if loss_db is not None and not any(np.isnan(line.loss_db) for line in lines):
        _log.warning("--set loss_db is unused, because the file gives every wall its loss.")
    walls = [_wall(line, projection, loss_db) for line in lines]
    _require_near(np.vstack([wall.points for wall in walls]), sensors)
    segments = counted(sum(len(wall.points) - 1 for wall in walls), "segment")
    _log.info("Read %s, with %s.", counted(len(walls), "wall"), segments)
    return walls


def _to_degrees(lines: list[_Line], crs: str) -> bool:
    """Convert the lines, unless their system is in true metres. Returns whether they are now in degrees."""
    points = np.vstack([line.points for line in lines])
    if not (len(points) and np.isfinite(points).all()):
        raise InputError("a coordinate is missing; correct it")
    if (degrees := as_lon_lat(crs, points)) is None:
        return False
    for line in lines:
        line.points, degrees = np.split(degrees, [len(line.points)])
    return True


def _wall(line: _Line, projection: Projection | None, loss_db: float | None) -> Wall:
    if not (np.abs(line.points) <= ((360, 90) if projection else FARTHEST)).all():
        wanted = "a longitude or latitude" if projection else "a position in metres"
        raise InputError(f"{line.place}: a coordinate is missing, or is not {wanted}; correct it")
    loss = loss_db if np.isnan(line.loss_db) else line.loss_db
    if loss is None:
        raise InputError(
            f"{line.place}: the wall has no loss_db; add it, or give one for all by --set loss_db=5"
        )
    points = projection.to_metres(*line.points.T[::-1]) if projection else line.points
    try:
        return Wall.parse({"points": points.tolist(), "loss_db": loss})
    except InputError as error:
        raise InputError(f"{line.place}: {error}") from None


def _require_near(corners: Floats, sensors: Floats) -> None:
    """Walls in other units or axes would silently block nothing."""
    size = max(np.ptp(sensors, axis=0).max(), np.ptp(corners, axis=0).max(), 10.0)
    apart = np.maximum(
        corners.min(axis=0) - sensors.max(axis=0), sensors.min(axis=0) - corners.max(axis=0)
    ).max()
    if apart > 3 * size:
        raise InputError(
            f"the walls are {apart:.4g} m away from all the sensors; give both in the same coordinates"
        )
    if np.ptp(corners, axis=0).max() < 0.05:
        raise InputError(
            "all the walls together span less than 5 cm. If they are in degrees, give the sensors in degrees too"
        )


def _from_geojson(document: dict[str, Any]) -> list[_Line]:
    lines: list[_Line] = []
    skipped = []
    for number, feature in enumerate(geojson.features_of(document), 1):
        place = f"feature {number}"
        try:
            shapes = list(_shapes(feature.get("geometry") or {}))
            losses = [v for name, v in (feature.get("properties") or {}).items() if _is_loss(name)]
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
            raise InputError(f"{place} is malformed; mend or remove it") from None
        cell = Table(["loss_db"], [[as_text(losses[0]) if losses else ""]], [number], "feature")
        lines += [_Line(place, points, float(numbers(cell, 0, ".")[0])) for points in shapes]
        skipped += [] if shapes else [str(number)]
    if not lines:
        raise InputError("no feature is a line or a polygon; export the layer of walls")
    if skipped:
        _log.warning("Skipped %s: neither lines nor polygons.", named("feature", skipped))
    return lines


def _shapes(geometry: Any) -> Iterator[Floats]:
    kind = geometry.get("type")
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _shapes(part)
    elif kind in _DEPTHS:
        parts = [geometry["coordinates"]]
        for _ in range(_DEPTHS[kind]):
            parts = [inner for part in parts for inner in part]
        for part in parts:
            points = np.array([(x, y) for x, y, *_ in part], dtype=float).reshape(-1, 2)
            is_open_ring = "Polygon" in kind and len(points) > 2 and (points[0] != points[-1]).any()
            yield np.vstack([points, points[:1]]) if is_open_ring else points


def _is_loss(title: str) -> bool:
    return bool(_LOSS.fullmatch(name_and_unit(title)[0]))


def _from_table(table: Table, reading: ReadingOptions) -> tuple[list[_Line], bool]:
    columns = _columns(table)
    axes = next(
        (
            pair
            for pair in (("lon", "lat"), ("x", "y"))
            if {a + end for a in pair for end in "12"} <= columns.keys()
        ),
        None,
    )
    if axes is None:
        found = (
            f"the columns are {listing(table.header)}"
            if table.header
            else f"there is no header, and {counted(table.width, 'column')}"
        )
        raise InputError(f"{found}; {_FORM}")
    used = [columns[axis + end] for end in "12" for axis in axes]
    losses = [columns["loss_db"]] if "loss_db" in columns else []
    decimal = reading.decimal or decimal_mark(table, used + losses)
    ends = np.column_stack(
        [
            _coordinates(table, column, decimal, axis)
            for column, axis in zip(used, 2 * axes, strict=True)
        ]
    )
    loss = numbers(table, losses[0], decimal) if losses else np.full(len(ends), np.nan)
    rows = zip(table.lines, ends.reshape(-1, 2, 2), loss.tolist(), strict=True)
    return [_Line(f"{table.row_word} {line}", points, db) for line, points, db in rows], axes[
        0
    ] == "lon"


def _role(title: str) -> str | None:
    """Such as x1 for 'Start X (m)'."""
    name = name_and_unit(title)[0]
    end, axis = _END.search(name), role_of(_END.sub("", name, count=1))
    return "loss_db" if _is_loss(title) else f"{axis}{end.lastindex}" if end and axis else None


def _is_header(row: Row) -> bool:
    return sum(bool(_role(cell)) for cell in row) >= 4


def _columns(table: Table) -> dict[str, int]:
    if not table.header and table.width in (4, 5):
        names = ["x1", "y1", "x2", "y2", "loss_db"][: table.width]
        _log.warning("The walls have no header, and were read as %s.", ", ".join(names))
        return {name: column for column, name in enumerate(names)}
    columns: dict[str, int] = {}
    for column, title in enumerate(table.header or ()):
        if (role := _role(title)) and columns.setdefault(role, column) != column:
            raise InputError(
                f"two columns could be {role}: {table.title(columns[role])} and {table.title(column)}; remove one"
            )
    return columns


def _coordinates(table: Table, column: int, decimal: str, axis: str) -> Floats:
    in_degrees = axis in ("lat", "lon")
    unit = name_and_unit(table.header[column])[1] if table.header else ""
    if (factor := 1.0 if in_degrees else unit_factor("x", unit)) is None:
        raise InputError(
            f"column {table.title(column)}: the unit {quoted(unit)} is unknown; convert it to metres"
        )
    return numbers(table, column, decimal, axis if in_degrees else None) * factor
