"""Finds the table in a document of lists and dictionaries, as JSON, YAML and MATLAB give them."""

import logging
import re
from collections.abc import Iterator
from typing import Any

from wrsnopt.core.errors import InputError
from wrsnopt.core.text import listing, quoted, suggestion
from wrsnopt.importing.crs import stated_crs
from wrsnopt.importing.formats import memory
from wrsnopt.importing.layout import holds_position, is_position_header
from wrsnopt.importing.numbers import is_number
from wrsnopt.importing.stations import kind_of_place
from wrsnopt.importing.table import (
    MOST_COLUMNS,
    NoRowsError,
    ReadingOptions,
    Table,
    as_text,
    require_within_limits,
)
from wrsnopt.importing.vocabulary import hinted_role, names_position, role_of

_WANTED = {"sensors": r"sensor|node|mote|device|节点|传感器", "sites": r"site|candidate"}
_CRS_NAMES = ("crs", "spatialreference", "srs", "srid", "epsg")
_MOST_LISTS = 200
_log = logging.getLogger("wrsnopt")

Rows = list[Any]
"""Dictionaries of cells by their columns' names, or lists of cells."""


def read(document: Any, reading: ReadingOptions, wants_tracks: bool) -> Table:
    """`--sheet` chooses among several lists."""
    found = {}
    for path, rows, around in _tables(document, (), (), wants_tracks):
        if not path or any(holds_position(_cells(row)[:MOST_COLUMNS]) for row in rows[:20]):
            found[".".join(path)] = rows, around
        if len(found) > _MOST_LISTS:
            break
    if not found:
        raise NoRowsError(
            "this file has no list of positions; give each sensor a record with its x and y"
        )
    rows, around = found[_chosen({name: rows for name, (rows, _) in found.items()}, reading)]
    table = memory.read(rows)
    for name, value in ((name, value) for parent in around for name, value in parent.items()):
        if name.casefold() in _CRS_NAMES and table.crs is None:
            table.crs = stated_crs(value)
        is_place = kind_of_place(re.sub(r"(?i)[ _]?(pos|position|location|loc|xy)$", "", name))
        if is_place and table.lead_point is None and (point := _point(value)):
            (table.lead_point, table.lead_roles), table.lead_name = (
                point,
                f"the entry {quoted(name)}",
            )
    return table


def _chosen(found: dict[str, Rows], reading: ReadingOptions) -> str:
    if reading.sheet is not None and list(found) != [""]:
        named = [name for name in found if reading.sheet in (name, name.rpartition(".")[2])]
        if not named:
            raise InputError(
                f"there is no list {quoted(reading.sheet)}; {suggestion(reading.sheet, list(found))}"
            )
        return named[0]

    def merit(name: str) -> tuple[bool, bool, bool, int]:
        first = found[name][0] if found[name] else {}
        is_placed = is_position_header(list(first)) if isinstance(first, dict) else len(first) <= 4
        is_links = re.search("edge|link", name, re.IGNORECASE)
        return (
            not is_links,
            bool(re.search(_WANTED[reading.holds], name, re.IGNORECASE)),
            is_placed,
            len(found[name]),
        )

    best = max(found, key=merit)
    if best.rpartition(".")[2].isdecimal() and len(found) > 1:
        raise InputError(
            f"there are several lists of positions, such as {listing(map(quoted, list(found)[:3]))}. If each is a "
            f"network, choose one by --sheet {best}; if they are tracks, save them as rows of id, time, x and y"
        )
    if others := [quoted(name) for name in found if name != best and len(found[name]) > 1]:
        _log.warning(
            "Read the list %s, not %s; --sheet chooses another.", quoted(best), listing(others)
        )
    elif best:
        _log.info("Read the list %s.", quoted(best))
    return best


def _tables(
    value: Any, path: tuple[str, ...], around: tuple[dict[str, Any], ...], wants_tracks: bool
) -> Iterator[tuple[tuple[str, ...], Rows, tuple[dict[str, Any], ...]]]:
    """Each with its path, and with the dictionaries around it from the nearest on."""
    if isinstance(value, list):
        if (rows := _from_list(value)) is not None:
            yield path, rows, around
        else:
            for number, item in enumerate(value, 1):
                yield from _tables(item, (*path, str(number)), around, wants_tracks)
    elif isinstance(value, dict):
        if columns := _from_columns(value):
            yield path, columns, (value, *around)
        elif keyed := _from_keyed(value, wants_tracks):
            yield path, keyed, around
        else:
            for name, item in value.items():
                yield from _tables(item, (*path, name), (value, *around), wants_tracks)


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(item, list | dict) for item in value)


def _cells(row: Any) -> list[str]:
    return list(map(as_text, row.values() if isinstance(row, dict) else row))


def _from_list(items: list[Any]) -> Rows | None:
    require_within_limits(len(items))
    if all(map(_is_flat, items)):
        if (
            len(items) > 1
            and len(items[0]) <= MOST_COLUMNS
            and is_position_header(_cells(items[0]))
        ):
            return _under(_cells(items[0]), items[1:])
        return items
    if all(isinstance(item, dict) for item in items):
        return _rows_of(items)
    return None


def _under(header: list[str], rows: list[Any]) -> Rows:
    if any(not isinstance(row, list) or len(row) != len(header) for row in rows):
        raise InputError("the rows differ in length; give each the same columns")
    return [dict(zip(header, row, strict=True)) for row in rows]


def _from_columns(value: dict[str, Any]) -> Rows | None:
    """A list for each column, and two of pandas' forms."""
    if _is_flat(value.get("columns")) and isinstance(value.get("data"), list):
        return _under(_cells(value["columns"]), value["data"])
    columns = {name: c for name, c in value.items() if isinstance(c, list | dict) and c}
    if len(columns) > MOST_COLUMNS or not is_position_header(list(columns)):
        return None
    axis = next(
        c
        for name, c in columns.items()
        if (role_of(name) or hinted_role(name)) in ("x", "y", "lat", "lon")
    )
    if isinstance(axis, dict):
        return [
            {name: c.get(key) for name, c in columns.items() if isinstance(c, dict)} for key in axis
        ]
    fitting = {name: c for name, c in columns.items() if _is_flat(c) and len(c) == len(axis)}
    if not is_position_header(list(fitting)):
        raise InputError("the lists of the two coordinates differ in length; give each sensor both")
    return _under(list(fitting), [list(row) for row in zip(*fitting.values(), strict=True)])


def _from_keyed(value: dict[str, Any], wants_tracks: bool) -> Rows | None:
    """Each entry is one sensor, under its id."""
    items = list(value.values())
    if all(_is_flat(item) and len(item) == len(items[0]) > 1 for item in items):
        return [
            {"id": key} | {f"column {k}": v for k, v in enumerate(item, 2)}
            for key, item in value.items()
        ]
    is_wrapper = any(
        re.fullmatch(rf"({_WANTED['sensors']})s?|data|items", key, re.IGNORECASE) for key in value
    )
    if (
        wants_tracks
        and not is_wrapper
        and len(items) > 1
        and all(isinstance(item, list) for item in items)
    ):
        return _rows_of([{"id": key, "track": item} for key, item in value.items()])
    if is_wrapper or not all(isinstance(item, dict) for item in items):
        return None
    rows = _rows_of([item if "id" in item else {"id": key} | item for key, item in value.items()])
    alike = sum(item.keys() & items[0].keys() != set() for item in items) == len(items)
    return (
        rows
        if alike and any(holds_position(_cells(row)[1:MOST_COLUMNS]) for row in rows[:20])
        else None
    )


def _rows_of(records: list[dict[str, Any]]) -> Rows:
    """A record without a position of its own, and with a list of fixes, gives a row for each."""
    rows: Rows = []
    for number, record in enumerate(records, 1):
        cells = dict(_flattened(record, ""))
        lists = [v for v in record.values() if isinstance(v, list) and v and not _is_flat(v)]
        if lists and not is_position_header(list(cells)[:MOST_COLUMNS]):
            owner = {} if any(role_of(name) == "id" for name in cells) else {"id": number}
            for fix in lists[0]:
                parts = (
                    {f"column {k}": v for k, v in enumerate(fix, 1)}
                    if isinstance(fix, list)
                    else fix
                )
                own = dict(_flattened(parts, "")) if isinstance(parts, dict) else {}
                rows.append(
                    owner | cells | {f"fix {k}" if k in cells else k: v for k, v in own.items()}
                )
                require_within_limits(len(rows) * (1 + len(rows[-1]) // 10))
        else:
            rows.append(cells)
    return rows


def _flattened(record: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        title = f"{prefix} {name}".strip()[-200:]
        if (
            isinstance(value, dict)
            and value.get("type") == "Point"
            and _is_flat(value.get("coordinates"))
        ):
            yield title, f"POINT ({' '.join(_cells(value['coordinates'])[:2])})"
        elif isinstance(value, dict):
            yield from _flattened(value, title)
        elif not isinstance(value, list):
            yield title, value
        elif _is_flat(value) and len(value) in (2, 3):
            yield title, f"[{', '.join(_cells(value))}]"


def _point(value: Any) -> tuple[list[str], list[str]] | None:
    """Its two numbers, and their roles if they have names."""
    value = value[0] if isinstance(value, list) and len(value) == 1 else value
    roles: list[str] = []
    if isinstance(value, dict):
        cells = {role_of(name) or hinted_role(name): cell for name, cell in _flattened(value, "")}
        if not names_position(set(cells)):
            return next(
                filter(None, (_point(v) for k, v in value.items() if role_of(k) == "position")),
                None,
            )
        roles = ["lat", "lon"] if cells.keys() >= {"lat", "lon"} else ["x", "y"]
        value = [cells[role] for role in roles]
    is_point = _is_flat(value) and len(value) in (2, 3) and all(map(is_number, _cells(value)))
    return (_cells(value)[:2], roles) if is_point else None
