"""A table of text cells that any format can show, and the notation that all tables share."""

from dataclasses import dataclass
from typing import Any

from wrsnopt.study.scores import Score

NOTHING = "–"
FAILS = "fails k of n: k of its n runs have no plan, though one is known. No mean is given, because it would hide them."
INTERVAL = (
    "a ± b: the mean over instances, and its 95% confidence interval. Seeds are averaged first."
)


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
        shared = {" ± ": INTERVAL, "fails ": FAILS, NOTHING: f"{NOTHING}: there is no value."}
        used = [note for mark, note in shared.items() if any(mark in cell for cell in figures)]
        return [*self.notes, *used]


def number(value: Any, digits: int = 3) -> str:
    if value is None:
        return NOTHING
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def estimate(mean: float, half_width: float | None, digits: int = 3) -> str:
    return number(mean, digits) + (f" ± {number(half_width, 2)}" if half_width else "")


def fails(failures: int, runs: int) -> str | None:
    return f"fails {failures} of {runs}" if failures else None


def fails_of(scores: list[Score]) -> str | None:
    return fails(sum(score.has_failed for score in scores), len(scores))
