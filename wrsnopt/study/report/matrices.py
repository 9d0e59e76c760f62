"""The tables that papers print: a row for each instance, a column for each method."""

import itertools
from collections.abc import Callable

import numpy as np

from wrsnopt.study.measures import per_instance
from wrsnopt.study.report.table import NOTHING, ReportTable, fails, fails_of, number
from wrsnopt.study.scores import Score, grouped

MOST_INSTANCES = 200

Cell = tuple[str, float | None]
"""Its text, and its rank if it may be the best: the lower the better."""


def first_instances(scores: list[Score]) -> tuple[list[list[Score]], str]:
    """The scores of each instance that is listed, and words for which those are."""
    groups = grouped(scores, lambda score: score.instance).values()
    is_cut = len(groups) > MOST_INSTANCES
    which = f"the first {MOST_INSTANCES} instances" if is_cut else "each instance"
    return list(itertools.islice(groups, MOST_INSTANCES)), which


def values(problem: str, scores: list[Score]) -> ReportTable:
    sense = scores[0].instance.sense
    measure = "hypervolume (% of the best known)" if sense == "front" else "objective"
    notes = (
        "Each value is the mean over the seeds. The best of a row is in bold.",
        "*: proven optimal with every seed.",
        "mean gap: the distance from the best known value, in percent of it, over all instances.",
    )
    gaps = [_mean_gap(own) for own in grouped(scores, lambda score: score.label).values()]
    return _matrix(problem, "values", measure, scores, _value, notes, ("mean gap (%)", gaps))


def proof_times(problem: str, scores: list[Score]) -> ReportTable | None:
    provers = {score.label for score in scores if score.is_proven}
    if len(provers) < 2:
        return None
    notes = (
        "Each time is the mean over the seeds. The best of a row is in bold.",
        "open k of n: k of its n runs ended with no proof.",
        "d: the proof holds only for the method's slots, rings or steps.",
    )
    own = [score for score in scores if score.label in provers]
    return _matrix(problem, "times", "seconds to a proof", own, _time, notes)


def _matrix(
    problem: str,
    key: str,
    measure: str,
    scores: list[Score],
    cell: Callable[[list[Score]], Cell],
    notes: tuple[str, ...],
    *last_rows: tuple[str, list[Cell]],
) -> ReportTable:
    listed, which = first_instances(scores)
    labels = list(dict.fromkeys(score.label for score in scores))
    lines = []
    for own in listed:
        by_label = grouped(own, lambda score: score.label)
        lines.append((own[0].instance.short_name, [cell(by_label[label]) for label in labels]))
    rows, bold = [], set()
    for row, (name, cells) in enumerate([*lines, *last_rows]):
        rows.append([name, *(text for text, _ in cells)])
        best = min((rank for _, rank in cells if rank is not None), default=np.nan)
        bold |= {(row, k) for k, (_, rank) in enumerate(cells, 1) if rank == best}
    title = f"{measure} of each run on {which}"
    return ReportTable(
        problem, key, title, ["instance", *labels], rows, notes, bold=frozenset(bold)
    )


def _shown(value: float, digits: int, sign: int = 1, mark: str = "") -> Cell:
    """Values that print alike are equally good."""
    text = number(value, digits)
    return text + mark, sign * float(text.replace(",", ""))


def _value(own: list[Score]) -> Cell:
    if all(score.row.status == "infeasible" for score in own):
        return "infeasible", None
    if failures := sum(score.value is None for score in own):
        return "no plan" if failures == len(own) else fails(failures, len(own)) or NOTHING, None
    sense, mark = own[0].instance.sense, "*" * all(s.row.status == "optimal" for s in own)
    if sense == "front":
        return _shown(100 - float(np.mean([score.gap or 0.0 for score in own])), 4, -1, mark)
    mean = float(np.mean([score.value or 0.0 for score in own]))
    return _shown(mean, 5, 1 if sense == "minimize" else -1, mark)


def _mean_gap(own: list[Score]) -> Cell:
    gaps = per_instance(own, lambda score: score.gap)
    if (text := fails_of(own)) or not gaps:
        return text or NOTHING, None
    return _shown(float(np.mean(gaps)), 3)


def _time(own: list[Score]) -> Cell:
    if unproven := sum(not score.is_proven for score in own):
        return f"open {unproven} of {len(own)}", None
    mark = " d" * any(score.row.status == "discrete_optimal" for score in own)
    return _shown(float(np.mean([score.seconds for score in own])), 3, mark=mark)
