"""A table of text cells that any format can show, and the notation that all tables share."""

import math
import textwrap
from dataclasses import dataclass, replace
from typing import Any

from wrsnopt.study.scores import Score
from wrsnopt.study.statistics import Estimate

NOTHING = "–"
FAILS = "fails k of n: k of its n runs have no plan, though one is known. No mean is given, because it would hide them."
INTERVAL = (
    "a ± b: the mean over instances, and its 95% confidence interval. Seeds are averaged first."
)
CUT_INTERVAL = (
    "a (b to c): the mean over instances, and its 95% confidence interval, cut at their extremes."
)
WIDEST_NAME = 40
_WIDEST_HEADING = 12


@dataclass(frozen=True)
class ReportTable:
    problem: str
    key: str
    """Names it in a LaTeX label."""
    title: str
    header: list[str]
    rows: list[list[str]]
    notes: tuple[str, ...] = ()
    """What a reader needs, who sees this table alone."""
    text_columns: int = 1
    """The first columns are names, and the rest figures."""
    bold: frozenset[tuple[int, int]] = frozenset()
    """Cells, by row and column."""

    @property
    def caption(self) -> str:
        return f"{self.problem}: {self.title}"

    @property
    def legend(self) -> list[str]:
        """Its notes, and the meaning of each shared notation that it uses."""
        figures = [cell for row in self.rows for cell in row[self.text_columns :]]
        shared = {
            " ± ": INTERVAL,
            " to ": CUT_INTERVAL,
            "fails ": FAILS,
            NOTHING: f"{NOTHING}: there is no value.",
        }
        used = [note for mark, note in shared.items() if any(mark in cell for cell in figures)]
        return [*self.notes, *used]

    def column_groups(self, most: int) -> list[list[int]]:
        """Each has the names, and as many figures as fit beside them in so many characters."""
        names = list(range(self.text_columns))
        widths = [
            2
            + min(
                WIDEST_NAME, max(map(len, [*heading_lines(name), *(row[k] for row in self.rows)]))
            )
            for k, name in enumerate(self.header)
        ]
        groups = [names.copy()]
        for column in range(self.text_columns, len(self.header)):
            if (
                sum(widths[k] for k in (*groups[-1], column)) > most
                and len(groups[-1]) > len(names) + 1
            ):
                groups.append(names.copy())
            groups[-1].append(column)
        return groups

    def with_columns(self, columns: list[int], more_title: str) -> "ReportTable":
        return replace(
            self,
            title=self.title + more_title,
            header=[self.header[k] for k in columns],
            rows=[[row[k] for k in columns] for row in self.rows],
            text_columns=sum(k < self.text_columns for k in columns),
            bold=frozenset((row, columns.index(k)) for row, k in self.bold if k in columns),
        )

    def parts(self, most: int = 120) -> list["ReportTable"]:
        groups = self.column_groups(most)
        return [
            self.with_columns(columns, f", part {k} of {len(groups)}" * (len(groups) > 1))
            for k, columns in enumerate(groups, 1)
        ]


def heading_lines(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDEST_HEADING, break_long_words=False) or [""]


def number(value: Any, digits: int = 3) -> str:
    if value is None:
        return NOTHING
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def estimate(found: Estimate, digits: int = 3) -> str:
    mean, (low, high) = found.mean, found.interval or (None, None)
    if low is None or high is None:
        return number(mean, digits)
    if math.isclose(mean - low, high - mean):
        return f"{number(mean, digits)} ± {number(high - mean, 2)}"
    return f"{number(mean, digits)} ({number(low, digits)} to {number(high, digits)})"


def fails(failures: int, runs: int) -> str | None:
    return f"fails {failures} of {runs}" if failures else None


def fails_of(scores: list[Score]) -> str | None:
    return fails(sum(score.has_failed for score in scores), len(scores))
