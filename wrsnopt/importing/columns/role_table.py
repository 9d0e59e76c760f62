"""A table whose columns have roles, and their values in our units."""

import logging
import re
from collections.abc import Sequence

from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import InputError
from wrsnopt.core.text import listing, quoted
from wrsnopt.importing.columns.column_guide import ColumnGuide, Roles
from wrsnopt.importing.coordinates.degrees import (
    GLOBE,
    PLANE,
    read_degrees,
)
from wrsnopt.importing.tables.numbers import (
    MISSING,
    numbers,
)
from wrsnopt.importing.tables.stamps import ZONE_OR_PATTERN
from wrsnopt.importing.tables.table import (
    ReadingOptions,
    Table,
    means_no_column,
)
from wrsnopt.importing.tables.units import (
    OUR_UNIT,
    converted,
    is_unit,
    measured_as,
    mega_or_milli,
    plain_unit,
    unit_factor,
)
from wrsnopt.importing.tables.vocabulary import name_and_unit

_ROLES_WITH_ENERGY = ("energy", "charge", "battery_max", "battery_min", "drain")
_log = logging.getLogger("wrsnopt")


class RoleTable:
    """A subclass finds the `roles` and the `decimal` mark. `flag` is the option by which the user gives roles."""

    def __init__(
        self, table: Table, fields: Sequence[str], reading: ReadingOptions, flag: str
    ) -> None:
        self.table = table
        self._flag = flag
        self._stated = reading.columns
        self.demand_kind = reading.demand_kind
        self._guide = ColumnGuide(table, fields, flag, reading.demand_kind)
        self.roles: Roles = self._guide.roles
        self.decimal = "."

    def values(self, role: str) -> Floats:
        """The role's column in metres, seconds, watts or joules, with NaN for empty cells."""
        column = self.roles[role]
        if role in GLOBE:
            return read_degrees(self.table, role, column, self.decimal)
        unit = self.unit(role)
        values = numbers(self.table, column, self.decimal)
        measure = measured_as(role, self.demand_kind)
        ours = converted(values, measure, unit)
        if ours is None:
            self._report_unknown_unit(role, unit)
            return values
        if unit_factor(measure, unit) != 1:
            if role == "x" and not self.table.crs:
                _log.warning(
                    "Converted x from %s. Plans, and places given by --set, are in metres.", unit
                )
            else:
                _log.info("Converted %s from %s.", role, unit)
        return ours

    def unit(self, role: str) -> str:
        """The role's unit: from the header, from a column of units beside it, or from elsewhere in the file."""
        return self.unit_in(self.roles[role], role)

    def unit_in(self, column: int, role: str) -> str:
        """The unit that the column would have in that role."""
        table = self.table
        title = table.heading(column)
        if unit := name_and_unit(title)[1]:
            return "" if role == "time" and ZONE_OR_PATTERN.fullmatch(unit) else unit
        if role == "time" and is_unit(title) and unit_factor(role, plain_unit(title)):
            return plain_unit(title)
        if role not in (*PLANE, *GLOBE, "time") and self._has_units_beside(column):
            units = set(map(plain_unit, set(table.cells(column + 1)))) - MISSING
            if any(map(is_unit, units)):
                return " or ".join(sorted(units))
        return table.units.get(role, "")

    def _has_units_beside(self, column: int) -> bool:
        table = self.table
        beside = table.heading(column + 1) if column + 1 < len(table.header or ()) else ""
        return bool(re.search(r"(?i)units?$|单位$", beside))

    def unused_columns(self) -> list[int]:
        """The columns that have no role, and are not empty."""
        return [k for k in self._guide.free_columns() if any(row[k] for row in self.table.rows)]

    def is_stated(self, role: str) -> bool:
        """Whether the user has said which column has the role, or that none has."""
        return role in self._stated

    def is_declined(self, role: str) -> bool:
        """Whether the user has said that no column has the role."""
        return means_no_column(self._stated.get(role, ""))

    def option(self, role: str, column: int | None) -> str:
        """The flag that gives a column this role, or none, and keeps what the user has stated."""
        stated = [f"{other}={name}" for other, name in self._stated.items() if other != role]
        if column is None:
            return self._guide.option({}, f"{role}=none", *stated)
        return self._guide.option({role: column}, *stated)

    def _report_unknown_unit(self, role: str, unit: str) -> None:
        """It is an error, unless the user has chosen the column."""
        column = self.roles[role]
        title = self.table.title(column)
        our_unit = OUR_UNIT[measured_as(role, self.demand_kind)]
        fault = f"the unit {quoted(unit)} is unknown, or cannot be converted to {our_unit}"
        if not self.is_stated(role):
            option = self._guide.option({role: column})
            raise InputError(
                f"column {title}: {fault}; convert it, or take it as it is with {option}"
            )
        _log.warning("Column %s: %s. Its numbers are taken as %s.", title, fault, our_unit)

    def _report_columns(self, unmentioned: Sequence[int] = ()) -> None:
        title = self.table.title
        used = sorted(self.roles.items(), key=lambda item: item[1])
        _log.info("Columns used: %s.", ", ".join(f"{role}={title(k)}" for role, k in used))
        ignored = [title(k) for k in self.unused_columns() if k not in unmentioned]
        if ignored:
            _log.info("Columns ignored: %s.", listing(ignored, most=20))
        for role, column in used:
            if role in _ROLES_WITH_ENERGY:
                self._report_capital_m(column)

    def _report_capital_m(self, column: int) -> None:
        """It is no error, because a header in capitals often means milli."""
        table = self.table
        texts = [table.heading(column), *table.cells(column)]
        if self._has_units_beside(column):
            texts += table.cells(column + 1)
        if unit := mega_or_milli(" ".join(texts)):
            _log.warning(
                "Column %s: the M of %s is read as milli. If it means mega, convert the column to kJ.",
                table.title(column),
                unit,
            )
