"""A matrix of travel times: a square table with ids, rows of from, to and time, or OSRM's answer."""

import logging
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csgraph

from wrsnopt.core.arrays import Floats, distances
from wrsnopt.core.errors import InputError
from wrsnopt.core.output import is_path
from wrsnopt.core.projection import Projection
from wrsnopt.core.text import counted, named, quoted
from wrsnopt.files.documents import parse_json
from wrsnopt.files.text import read_bytes
from wrsnopt.importing.formats import read_table
from wrsnopt.importing.numbers import decimal_mark, is_number, numbers
from wrsnopt.importing.table import NoRowsError, ReadingOptions, Table, as_text
from wrsnopt.importing.units import is_unit, plain_unit, unit_factor
from wrsnopt.importing.vocabulary import name_and_unit

_FROM = r"from|origin|source|start|src|起点"
_TO = r"to|destination|dest|target|end|dst|终点"
_STATION = r"(?i).*(station|depot|base|dock|home|基站).*|bs|0"
_SAME_PLACE, _FAR_FROM_A_ROAD = 25.0, 500.0
"""Metres."""
_log = logging.getLogger("wrsnopt")


def read_travel_times(
    source: Any,
    reading: ReadingOptions,
    ids: list[str],
    points: Floats,
    projection: Projection | None,
) -> Floats:
    """Seconds. `points` and the matrix have the station first, and then the sensors with these ids."""
    if is_path(source) and read_bytes(source).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
        source = parse_json(read_bytes(source).decode("utf-8-sig", "replace"))
    if isinstance(source, Mapping):
        seconds = _from_osrm(source, points, projection)
    elif is_path(source) or hasattr(source, "columns"):
        seconds = _from_table(_table(source, reading), ids)
    else:
        seconds = _square(source, len(points))
    if (seconds < 0).any() or np.isinf(seconds).any():
        origin, goal = np.argwhere((seconds < 0) | np.isinf(seconds))[0]
        raise InputError(
            f"the time from {_name(ids, origin)} to {_name(ids, goal)} is {seconds[origin, goal]:g}; correct it"
        )
    seconds = _completed(seconds, ids)
    straight = distances(points, points)[is_way := ~np.eye(len(points), dtype=bool)]
    if (
        len(points) > 5
        and np.ptp(straight)
        and np.ptp(seconds[is_way])
        and np.corrcoef(straight, seconds[is_way])[0, 1] < 0.3
    ):
        _log.warning(
            "The travel times have little to do with the distances. Check their order and ids."
        )
    return seconds


def _name(ids: list[str], place: int) -> str:
    return ids[place - 1] if place else "the station"


def _table(source: Any, reading: ReadingOptions) -> Table:
    """Its first row of full width is the header, whatever that holds."""
    if not is_path(source):
        is_long = len(source.columns) != len(source) or _long_columns(
            list(map(str, source.columns))
        )
        rows = [list(map(as_text, row)) for row in source.itertuples(index=not is_long)]
        return Table(
            [""] * (not is_long) + list(map(as_text, source.columns)),
            list(rows),
            range(1, len(rows) + 1),
            "row",
        )
    first: list[Any] = []

    def is_header(row: Any) -> bool:
        first.extend(
            [row] * (not first and sum(map(bool, row)) > 1 - (len(row) == 2 and not row[0]))
        )
        return bool(first) and row is first[0]

    shape = {"is_header": is_header, "is_data": lambda row: len(row) > 1}
    try:
        return read_table(
            source,
            reading.model_copy(update={"columns": {}, "sheet": None} | shape),
        )
    except NoRowsError:
        raise InputError(
            "there are no travel times; give a square table, or rows of from, to and time"
        ) from None


def _long_columns(header: list[str]) -> tuple[int, int] | None:
    names = [re.sub("id$|^id", "", name_and_unit(title)[0]) for title in header]
    found = [
        next((k for k, name in enumerate(names) if re.fullmatch(words, name)), None)
        for words in (_FROM, _TO)
    ]
    return None if found[0] is None or found[1] is None else (found[0], found[1])


def _from_table(table: Table, ids: list[str]) -> Floats:
    header, size = table.header or [], len(ids) + 1
    if ends := _long_columns(header):
        return _from_rows(table, ends, ids)
    if len(header) == size == len(table.rows) + 1 and all(map(is_number, header)):
        whole = Table(
            None, [header, *table.rows], [table.lines[0] - 1, *table.lines], decimal=table.decimal
        )
        return _square(_values(whole, range(size)), size)
    labels = table.cells(0)
    # Heads may differ in case, and a column with no number is one of remarks.
    spelt = {label.casefold(): label for label in labels}
    heads = {
        k: title if title in labels else spelt.get(title.casefold(), title)
        for k, title in enumerate(header)
        if k and (title.casefold() in spelt or any(map(is_number, table.cells(k))))
    }
    header = [*header[:1], *heads.values()]
    if not header or sorted(header[1:]) != sorted(labels):
        odd = set(header[1:]) ^ set(labels)
        why = (
            f"{named('id', sorted(odd), 3)} must head both a row and a column"
            if odd
            else "an id is repeated"
        )
        raise InputError(
            f"{why}. Give a square table with the ids above and at the left, or rows of from, to and time"
        )
    if len(set(labels)) < len(labels):
        raise InputError("an id is repeated; give each place one row and one column")
    places = _places(labels, ids)
    rows, columns = ([order.index(label) for label in places] for order in (labels, header[1:]))
    return _values(table, list(heads))[np.ix_(rows, columns)] * _seconds_per(header[0])


def _values(table: Table, columns: Sequence[int]) -> Floats:
    decimal = decimal_mark(table, columns)
    return np.column_stack([numbers(table, column, decimal) for column in columns])


def _from_rows(table: Table, ends: tuple[int, int], ids: list[str]) -> Floats:
    titles = {k: title for k, title in enumerate(table.header or ()) if k not in ends}
    timed = [
        k for k, title in titles.items() if re.search(r"(?i)time|dura|sec|min|hour|时间", title)
    ] or list(titles)
    if len(timed) != 1:
        raise InputError(
            "beside from and to, exactly one column must hold the time; name it 'time (s)'"
        )
    origins, goals = map(table.cells, ends)
    values = numbers(table, timed[0], decimal_mark(table, timed)) * _seconds_per(titles[timed[0]])
    number = {
        label: k for k, label in enumerate(_places(list(dict.fromkeys(origins + goals)), ids))
    }
    seconds = np.full((len(number), len(number)), np.nan)
    for row, (origin, goal, value) in enumerate(zip(origins, goals, values.tolist(), strict=True)):
        if origin in number and goal in number:
            if abs(seconds[number[origin], number[goal]] - value) > 0:
                raise InputError(
                    f"{table.place(row, timed[0])}: the way from {origin} to {goal} has another time above; keep one"
                )
            seconds[number[origin], number[goal]] = value
    return seconds


def _seconds_per(title: str) -> float:
    unit = plain_unit(title) if is_unit(title) else name_and_unit(title)[1]
    if (factor := unit_factor("time", unit)) is None or re.search("(?i)dist|距离", title):
        raise InputError(f"{quoted(title)} is no time; give seconds, minutes or hours")
    if not unit:
        _log.warning(
            "The travel times have no unit, and are taken as seconds. A header such as 'minutes' changes that."
        )
    return factor


def _places(labels: list[str], ids: list[str]) -> list[str]:
    """The labels of the station and the sensors."""
    known, sensors = set(labels), set(ids)
    if missing := [name for name in ids if name not in known]:
        raise InputError(
            f"there are no times for {named('sensor', missing, 5)}; add them, or check the ids"
        )
    others = [label for label in labels if label not in sensors]
    stations = (
        others if len(others) == 1 else [label for label in others if re.fullmatch(_STATION, label)]
    )
    if len(stations) != 1:
        raise InputError(
            f"of {counted(len(others), 'id')} that no sensor has, none is plainly the station; call it 'station'"
        )
    if len(others) > 1:
        _log.warning(
            "Left out the times of %s, which the sensors' file lacks.",
            named("place", sorted(set(others) - set(stations)), 5),
        )
    return [*stations, *ids]


def _square(rows: Any, size: int) -> Floats:
    try:
        seconds = np.array(rows, dtype=float)
    except (TypeError, ValueError):
        raise InputError("the times must be numbers, in rows of one length") from None
    if seconds.shape != (size, size):
        raise InputError(
            f"there must be {size} rows of {size} times: the station, and then each sensor"
        )
    _log.warning(
        "The travel times have no ids. They are taken as seconds, for the station and then the sensors in order."
    )
    return seconds


def _from_osrm(answer: Mapping[str, Any], points: Floats, projection: Projection | None) -> Floats:
    """With latitudes and longitudes, each place is found by its position."""
    if "durations" not in answer:
        said = f": {answer['message']}" if "message" in answer else ""
        raise InputError(f"OSRM's table has 'durations', and this has none{said}")
    try:
        spots = [
            np.array([way["location"] for way in answer[side]], dtype=float)[:, ::-1]
            for side in ("sources", "destinations")
        ]
        seconds = np.array(answer["durations"], dtype=float).reshape(len(spots[0]), len(spots[1]))
    except (KeyError, IndexError, TypeError, ValueError):
        projection = None
    if projection is None:
        return _square(answer["durations"], len(points))
    orders = []
    for degrees in spots:
        apart = distances(points, projection.to_metres(*degrees.T))
        if len(degrees) < len(points):
            raise InputError(
                f"it has {len(degrees):,} places, and the station and the sensors are {len(points):,}"
            )
        # OSRM moves each place onto a road. Squares make the true order the best one, also along one road.
        order, usual = linear_sum_assignment(apart**2)[1], np.arange(len(points))
        is_usual = (apart[usual, usual] <= apart[usual, order] + _SAME_PLACE).all()
        orders.append(usual if is_usual else order)
        if (furthest := apart[usual, orders[-1]].max()) > _FAR_FROM_A_ROAD:
            _log.warning(
                "A place in the travel times is %.0f m from its sensor or the station.", furthest
            )
    return seconds[np.ix_(*orders)]


def _completed(seconds: Floats, ids: list[str]) -> Floats:
    """A missing way is as long as the way back if no pair has both, and else the quickest by other sensors."""
    np.fill_diagonal(seconds, 0.0)
    is_missing = np.isnan(seconds)
    if not is_missing.any():
        return seconds
    if (~is_missing & ~is_missing.T).sum() == len(seconds):
        _log.warning("Each travel time is given for one way only, and is used for both.")
        seconds = np.where(is_missing, seconds.T, seconds)
    if (is_missing := np.isnan(seconds)).any():
        ways = csgraph.shortest_path(
            csgraph.csgraph_from_dense(np.nan_to_num(seconds, nan=np.inf), null_value=np.inf)
        )
        if np.isinf(ways).any():
            origin, goal = np.argwhere(np.isinf(ways))[0]
            raise InputError(
                f"no way leads from {_name(ids, origin)} to {_name(ids, goal)}; add its time"
            )
        _log.warning(
            "%s missing. Each became the quickest way by the others.",
            counted(int(is_missing.sum()), "travel time")
            + (" is" if is_missing.sum() == 1 else " are"),
        )
        seconds = np.where(is_missing, ways, seconds)
    return seconds
