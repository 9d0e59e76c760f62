"""Finds the rows of a table that are the station or the sink, and no sensors."""

import logging
import re
import unicodedata
from functools import lru_cache

from wrsnopt.core.errors import InputError
from wrsnopt.core.text import named, quoted, suggestion
from wrsnopt.importing.table import Table

_NAMES = {
    "station": r"((charg(e|ing)|service|rest|docking|home|main|central)?(station|depot|base)|dépôt|depósito"
    r"|dock|(充电|服务|维修|中心)站|仓库|车场|起点|配送中心)(node|节点)?",
    "sink": r"(bs|(fixed|main)?basestation|basisstation|estaci[oó]nbase|stationdebase|(data)?sink|gateway"
    r"|datacent(er|re)|基站|基地局|数据中心|數據中心|汇聚点?|网关)(node|节点|bs|dc)?",
}
_log = logging.getLogger("wrsnopt")


@lru_cache(maxsize=1000)
def kind_of_place(name: str) -> str | None:
    """Either station or sink, if the name says so. It may have a number, or a remark in brackets."""
    text = unicodedata.normalize("NFKC", name[:60]).casefold()
    parts = [re.sub(r"[\W_]|\d{1,2}$", "", part) for part in re.split(r"[()\[\]]", text)]
    kinds = (kind for kind, names in _NAMES.items() for part in parts if re.fullmatch(names, part))
    return next(kinds, None)


def station_rows(
    table: Table, ids: list[str], labels: list[int], stated: str | None
) -> dict[str, int]:
    """By kind. `labels` are the columns that may name a row, and `stated` is the id that the user gave."""
    found = _by_name(table, ids, labels)
    for chosen, source in ((table.depot, "the DEPOT_SECTION"), (stated, "station")):
        if chosen is not None:
            if chosen not in ids:
                raise InputError(
                    f"{source}: no row has the id {quoted(chosen)}; {suggestion(chosen, ids[:5000])}"
                )
            found["station"] = ids.index(chosen)
    return found if len(set(found.values())) < len(ids) or stated else {}


def _by_name(table: Table, ids: list[str], labels: list[int]) -> dict[str, int]:
    """A name counts if just one row has such a name. Where most have, they are the sensors."""
    found: dict[str, int] = {}
    for column in labels:
        kinds = list(map(kind_of_place, table.cells(column)))
        for kind in _NAMES.keys() - found.keys():
            rows = [row for row, other in enumerate(kinds) if other == kind]
            if len(rows) == 1:
                found[kind] = rows[0]
            elif 1 < len(rows) < len(ids) / 2:
                _log.warning(
                    "By their names, %s could each be a %s. They are read as sensors; --set station=ID takes one.",
                    named("row", (ids[row] for row in rows)),
                    kind,
                )
    return found
