"""Decides which column plays which role, and says so whenever that took a guess."""

import logging
import shlex
from collections.abc import Collection, Sequence

import numpy as np

from wrsnopt.core.errors import InputError
from wrsnopt.core.text import listing, quoted, suggestion
from wrsnopt.importing.degrees import as_degrees, look_like_degrees
from wrsnopt.importing.numbers import MISSING, is_number, split_pair
from wrsnopt.importing.table import Table
from wrsnopt.importing.vocabulary import (
    DEGREES,
    SPECIAL_ROLES,
    is_called_id,
    rank,
    role_of,
    split_header,
)

Roles = dict[str, int]

PLANE, GLOBE = ("x", "y"), ("lat", "lon")
_SAMPLE = 500
_log = logging.getLogger("wrsnopt")


class RoleFinder:
    """`fields` are the roles besides id and position. `flag` is the option that overrides us."""

    def __init__(self, table: Table, fields: Sequence[str], flag: str) -> None:
        self._table, self._fields, self._flag = table, list(fields), flag
        self._is_timed = False
        foreign = set(SPECIAL_ROLES) - set(fields)
        found = map(role_of, table.header or [""] * table.width)
        self._header_roles = [None if role in foreign else role for role in found]
        self.roles: Roles = {}

    def find(self, stated: dict[str, str | int]) -> Roles:
        declined = {role for role, column in stated.items() if str(column).lower() in ("none", "0")}
        for role, column in stated.items():
            if role not in (allowed := ["id", *PLANE, *GLOBE, *self._fields]):
                remedy = suggestion(role, allowed)
                raise InputError(f"{self._flag}: unknown role {quoted(role)}; {remedy}")
            if role not in declined:
                self.roles[role] = self._table.column(column, self._flag)
        self._is_timed = (
            "time" in self._fields and "time" not in declined and self._may_have_times()
        )
        self._find_position()
        for role in self._fields:
            if role not in self.roles and role not in declined:
                self._find_by_name(role)
        if "id" not in self.roles and "id" not in declined:
            self._find_id()
        if self._is_timed and "time" not in self.roles:
            raise self._unclear("no column is named as the time")
        return self.roles

    def option(self, roles: Roles) -> str:
        pairs = ",".join(f"{role}={self._table.title(column)}" for role, column in roles.items())
        return f"{self._flag} {shlex.quote(pairs)}"

    def _may_have_times(self) -> bool:
        """Not if the header names a position and no time, or the columns are too few for both."""
        if "time" in self.roles or self._named("time"):
            return True
        is_named = self._table.fixed_roles or _has_position([r for r in self._header_roles if r])
        return not is_named and not _has_position(self.roles) and self._table.width > 3

    def _named(self, role: str) -> list[int]:
        """The free columns whose header suggests the role, likeliest first."""
        header, taken = self._table.header or [], self.roles.values()
        found = [k for k, r in enumerate(self._header_roles) if r == role and k not in taken]
        return sorted(filter(self._sample, found), key=lambda k: rank(header[k], role))

    def _sample(self, column: int) -> list[str]:
        cells = (row[column] for row in self._table.rows[:: 1 + len(self._table.rows) // _SAMPLE])
        return [cell for cell in cells if cell.casefold() not in MISSING]

    def _find_by_name(self, role: str) -> None:
        if found := self._named(role):
            self._choose(role, found)

    def _choose(self, role: str, found: list[int]) -> None:
        self.roles[role] = found[0]
        if len(found) > 1:
            titles = [self._table.title(column) for column in found]
            _log.warning(
                "Ambiguous: %s could each be the %s. Using %s; %s chooses another.",
                listing(titles),
                role,
                titles[0],
                self.option({role: found[1]}),
            )

    def _find_position(self) -> None:
        stated = [pair for pair in (PLANE, GLOBE) if set(pair) & set(self.roles)]
        if len(stated) == 2:
            raise InputError(f"{self._flag}: give x and y, or lat and lon, but not both")
        if not stated and self._table.fixed_roles:
            self.roles = self._table.fixed_roles | self.roles
            return
        for pair in stated or (GLOBE, PLANE):
            if all(role in self.roles or self._named(role) for role in pair):
                if not stated and pair == GLOBE and all(map(self._named, PLANE)):
                    plane = self.option({role: self._named(role)[0] for role in PLANE})
                    _log.warning("Ambiguous: using lat and lon; %s takes x and y.", plane)
                for role in set(pair) - set(self.roles):
                    self._find_by_name(role)
                if not stated and pair == PLANE and self._unit(self.roles["x"]) in DEGREES:
                    self.roles |= {"lon": self.roles.pop("x"), "lat": self.roles.pop("y")}
                return
        if stated:
            raise InputError(f"{self._flag}: {' and '.join(stated[0])} go together; give both")
        if not self._find_pair_cell():
            self._find_bare_position()

    def _unit(self, column: int) -> str:
        return split_header(self._table.header[column])[1] if self._table.header else ""

    def _find_pair_cell(self) -> bool:
        """One column for both coordinates. The role named first takes the first number."""
        for column in [*self._named("position"), *range(self._table.width)]:
            if (cells := self._sample(column)) and all(map(split_pair, cells)):
                title = self._table.header[column].casefold() if self._table.header else ""
                order = self._pair_order(title, cells)
                self.roles |= dict.fromkeys(order, column)
                _log.warning(
                    "Column %s was read as %s, then %s. If not, give the roles in their order, "
                    "as in %s.",
                    self._table.title(column),
                    *order,
                    self.option(dict.fromkeys(order[::-1], column)),
                )
                return True
        return False

    @staticmethod
    def _pair_order(title: str, cells: list[str]) -> tuple[str, str]:
        first, second = (max(abs(float((split_pair(c) or "00")[k])) for c in cells) for k in (0, 1))
        if split_header(title)[0] == "xy" or min(first, second) > 90 or max(first, second) > 180:
            return PLANE
        is_wkt = cells[0].casefold().startswith("point")
        if is_wkt or first > 90 or title.lstrip("( ").startswith(("lon", "lng", "经")):
            return GLOBE[::-1] if second <= 90 else GLOBE
        return GLOBE

    def _find_bare_position(self) -> None:
        """Without names, only 'x y' and 'id x y' are plain enough to go on."""
        numeric = self._numeric()
        if len(numeric) == 3 and self._counts_rows(numeric[0]) and "id" not in self.roles:
            self.roles["id"] = numeric.pop(0)
        if len(numeric) != 2 or self._is_timed:
            self.roles.pop("id", None)
            raise self._unclear("the columns' names do not tell which hold the position")
        self.roles |= dict(zip(PLANE, numeric, strict=True))
        _log.warning(
            "The columns have no known names, and were read as %s. If that is wrong, give %s.",
            self.option(self.roles),
            self._flag,
        )

    def _numeric(self) -> list[int]:
        """The free columns that are mostly numbers. A stray word is reported when they are read."""
        free = [k for k in range(self._table.width) if k not in self.roles.values()]
        samples = {k: self._sample(k) for k in free if self._header_roles[k] not in ("id", "z")}
        return [k for k, cells in samples.items() if sum(map(is_number, cells)) > len(cells) / 2]

    def _counts_rows(self, column: int) -> bool:
        cells = self._table.cells(column)
        if not all(cell.isdecimal() and len(cell) < 18 for cell in cells):
            return False
        values = set(map(int, cells))
        return len(values) == len(cells) and max(values) <= 1.25 * len(cells)

    def _find_id(self) -> None:
        found = self._named("id")
        if not found and not any(self._header_roles):
            numeric, taken = self._numeric(), self.roles.values()
            found = [k for k in range(self._table.width) if k not in (*numeric, *taken)]
            found = list(filter(self._sample, found))[:1]
        elif not found and self._header_roles[0] is None and 0 not in self.roles.values():
            is_label = not all(map(is_number, self._sample(0))) and self._is_distinct(0)
            found = [0] if is_label and not self._is_timed else []
        # A point's id differs in every row, and a track's id repeats.
        fitting = [k for k in found if self._is_distinct(k) != self._is_timed]
        # A column that calls itself the id stands, so that a repeat in it is reported.
        title = self._table.header[found[0]] if found and self._table.header else ""
        is_plain_id = is_called_id(title) and not self._is_timed
        if fitting or found:
            self._choose("id", list(dict.fromkeys(found if is_plain_id else fitting + found)))

    def _is_distinct(self, column: int) -> bool:
        return len(set(self._table.cells(column)) - {""}) == len(self._table.rows)

    def _unclear(self, reason: str) -> InputError:
        first = ", ".join(
            f"{self._table.title(k)}: {c[:30]}" for k, c in enumerate(self._table.rows[0][:12])
        )
        guess = self._likeliest()
        remedy = f"perhaps {self.option(guess)}" if guess else f"as in {self._flag} x=1,y=2"
        others = [role for role in self._fields if role != "time"]
        more = f" (other roles: {', '.join(others)})" if others else ""
        return InputError(f"ambiguous: {reason} ({first}). Say which is which, {remedy}{more}")

    def _likeliest(self) -> Roles:
        """A reading to propose, never to act on."""
        guess, free = dict(self.roles), self._numeric()
        words = [k for k in range(self._table.width) if k not in (*free, *guess.values())]
        if self._is_timed:
            needs_position = not _has_position(guess)
            labels = [*words, *free[: -2 if needs_position else None]]
            wanted = [role for role in ("id", "time") if role not in guess]
            labels = labels[: len(wanted)]
            guess |= zip(wanted, self._id_then_time(labels), strict=False)
        elif free and self._counts_rows(free[0]) and len(free) > 2:
            guess["id"] = free[0]
        free = [k for k in free if k not in guess.values()]
        if not _has_position(guess) and len(free) >= 2:
            guess |= self._likeliest_position(*free[:2])
        return dict(sorted(guess.items(), key=lambda item: item[1])) if _has_position(guess) else {}

    def _likeliest_position(self, x: int, y: int) -> Roles:
        try:
            points = np.array([(row[x], row[y]) for row in self._table.rows[:_SAMPLE]], dtype=float)
        except ValueError:
            return {"x": x, "y": y}
        is_globe = np.isfinite(points).all() and look_like_degrees(points)
        return as_degrees(self._table, points, x, y) if is_globe else {"x": x, "y": y}

    def _id_then_time(self, columns: list[int]) -> list[int]:
        """Of two columns, the time is the one with more values."""
        return sorted(columns, key=lambda column: len(set(self._table.cells(column))))


def _has_position(roles: Collection[str]) -> bool:
    return any(set(pair) <= set(roles) for pair in (PLANE, GLOBE))
