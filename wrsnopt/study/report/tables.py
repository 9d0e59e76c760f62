"""The report's tables, as text cells that any format can show."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wrsnopt.core.text import counted
from wrsnopt.study import statistics
from wrsnopt.study.scores import INDICATORS, PROVEN, Score, front_of, grouped
from wrsnopt.study.sweeps import Sweep, per_instance

_MOST_FOR_ALL_PAIRS = 8
_MOST_INSTANCES = 200

MEASURES = {
    "Best known": "The best value of any run, of the library, or of the study's best_known.",
    "Plans": "Runs with a checked plan. Gaps are over those alone.",
    "Solved": "Runs that prove optimality or infeasibility. Those that prove only a discretised optimum follow a +.",
    "Gap": "|value − best known| ÷ |best known|. Seeds are averaged first; ± is a 95% t interval over instances.",
    "Independence": "Intervals and tests take the instances as independent. The settings of a sweep share their "
    "seeds, so for a claim use the sweep's own table, or a study of one setting.",
    "Hypervolume": "The value of a front: the area it dominates, from one reference point for each instance, at 0.9 "
    "times the lowest energy objective and 1.1 times the highest delay of all runs. The best known is that of all "
    "their points together.",
    "Time": f"The geometric mean of seconds, shifted by {statistics.TIME_SHIFT:g} s. Imports and compilation are "
    "left out; an error counts as the time limit.",
    "Primal gap": "|value − best known| ÷ the larger of the two; 1 while there is no plan.",
    "Primal integral": "The area under the primal gap up to the time limit, in seconds; the mean over runs.",
    "Performance profile": "The share of runs proven within a factor of the quickest proof of the same instance "
    "and seed.",
    "Quality profile": "The share of runs within each gap of the best known.",
    "Paired test": "Wilcoxon's signed-rank test over instances, on the final primal gap, or on time where both runs "
    "prove. Each p is adjusted by Holm's method within its table.",
    "Points, SP, M3*": "A front's number of points, spacing and spread.",
}


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1
    """The first columns are names, and the rest figures."""


def number(value: Any, digits: int = 3) -> str:
    if value is None:
        return "–"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def estimate(mean: float, half_width: float | None, digits: int = 3) -> str:
    return number(mean, digits) + (f" ± {number(half_width, 2)}" if half_width else "")


def all_tables(problem: str, scores: list[Score], sweeps: list[Sweep]) -> list[Table]:
    """The summary comes first."""
    by_label, is_front = (
        grouped(scores, lambda score: score.label),
        scores[0].subject.sense == "front",
    )
    tables = [
        _summary(problem, by_label, is_front),
        *([_indicators(problem, by_label)] if is_front else []),
        _solvers(problem, by_label),
        _tests(problem, by_label),
        *(_sweep(problem, sweep, is_front) for sweep in sweeps),
        _instances(problem, scores),
    ]
    return [table for table in tables if table.rows]


def _mean(scores: list[Score], measure: Callable[[Any], float | None]) -> float | None:
    values = [
        v for score in scores if score.row.result and (v := measure(score.row.result)) is not None
    ]
    return float(np.mean(values)) if values else None


def _summary(problem: str, by_label: dict[str, list[Score]], is_front: bool) -> Table:
    rows = []
    for label, own in by_label.items():
        statuses, gaps = (
            [score.row.status for score in own],
            per_instance(own, lambda score: score.gap),
        )
        discrete = statuses.count("discrete_optimal")
        solved = str(
            sum(status in PROVEN for status in statuses) - discrete
        ) + f" + {discrete}" * bool(discrete)
        counts = (
            len(own),
            sum(score.value is not None for score in own),
            solved,
            statuses.count("error"),
        )
        gap = estimate(*statistics.mean_interval(gaps)) if gaps else "–"
        seconds = statistics.shifted_geometric_mean([score.seconds for score in own])
        rows.append(
            [
                label,
                *map(str, counts),
                gap,
                number(seconds),
                *([] if is_front else [_integral(own)]),
            ]
        )
    instances = counted(
        len({score.subject for own in by_label.values() for score in own}), "instance"
    )
    header = [
        "run",
        "runs",
        "plans",
        "solved",
        "errors",
        "hypervolume gap (%)" if is_front else "gap (%)",
        "time (s)",
    ]
    return Table(f"{problem}: {instances}", header + ["primal integral"] * (not is_front), rows)


def _integral(scores: list[Score]) -> str:
    areas = [
        statistics.primal_integral(
            s.row.result.trace if s.row.result else (), s.best, s.row.job.setup.time_limit
        )
        for s in scores
        if s.best is not None
    ]
    return number(np.mean(areas) if areas else None)


def _indicators(problem: str, by_label: dict[str, list[Score]]) -> Table:
    rows = []
    for label, own in by_label.items():
        found = [front for score in own if (front := front_of(score.row))]
        ends = (
            np.mean([(front[-1][0], front[0][1]) for front in found], axis=0)
            if found
            else (None, None)
        )
        stated = [r.details["indicators"] for s in own if (r := s.row.result) and r.plan]
        known = [
            np.mean([each[name] for each in stated]) if stated else None for name in INDICATORS
        ]
        rows.append([label, *(number(value, 4) for value in (*ends, *known))])
    header = ["run", "best energy objective", "least delay (s)", "points", "SP", "M3*"]
    return Table(f"{problem}: the fronts, as means", header, rows)


def _solvers(problem: str, by_label: dict[str, list[Score]]) -> Table:
    measures: dict[str, Callable[[Any], float | None]] = {
        "variables": lambda result: result.details.get("variables"),
        "constraints": lambda result: result.details.get("constraints"),
        "nodes": lambda result: result.details.get("nodes"),
        "warm start (s)": lambda result: result.timings.get("warm_start"),
        "build (s)": lambda result: result.timings.get("build"),
        "solve (s)": lambda result: result.timings.get("solve"),
        "memory (MB)": lambda result: result.details.get("peak_memory_mb"),
    }
    rows = [
        [label, *(number(_mean(own, measure)) for measure in measures.values())]
        for label, own in by_label.items()
        if own[0].row.job.setup.solver
    ]
    return Table(f"{problem}: the solvers' work, as means", ["run", *measures], rows)


def _tests(problem: str, by_label: dict[str, list[Score]]) -> Table:
    """All pairs; or with many runs, the best against each other one."""
    losses = {label: per_instance(own, lambda score: score.loss) for label, own in by_label.items()}
    provers = {
        label: own for label, own in by_label.items() if any(s.row.status in PROVEN for s in own)
    }
    times = {
        label: per_instance(own, lambda score: score.seconds) for label, own in provers.items()
    }
    tests = []
    for measure, values in (("gap", losses), ("time", times)):
        ranked = sorted(values, key=lambda label: float(np.mean(values[label])))
        pairs = list(itertools.combinations(ranked, 2))
        for a, b in pairs if len(ranked) <= _MOST_FOR_ALL_PAIRS else pairs[: len(ranked) - 1]:
            if len(values[a]) > 1:
                tests.append(((a, b, measure), statistics.signed_rank_test(values[a], values[b])))
    adjusted = statistics.holm([p for _, (_, _, p) in tests])
    rows = [
        [*names, str(wins), str(losses), number(p, 2), "yes" if p < 0.05 else "no"]
        for (names, (wins, losses, _)), p in zip(tests, adjusted, strict=True)
    ]
    header = ["run", "against", "on", "better", "worse", "p", "significant at 5%"]
    return Table(f"{problem}: paired tests", header, rows, text_columns=3)


def _sweep(problem: str, sweep: Sweep, is_front: bool) -> Table:
    rows = [
        [
            str(point.setting),
            point.series,
            estimate(*point.value, digits=4) if point.value else "–",
            number(point.points if is_front else point.bound, 4),
            number(point.seconds),
        ]
        for point in sweep.points
    ]
    measures = ["hypervolume (% of best)", "points"] if is_front else ["objective", "bound"]
    header = [sweep.parameter, "run", *measures, "time (s)"]
    return Table(f"{problem}: means by {sweep.parameter}", header, rows, text_columns=2)


def _instances(problem: str, scores: list[Score]) -> Table:
    rows = []
    by_subject = grouped(scores, lambda score: score.subject)
    for subject, own in itertools.islice(by_subject.items(), _MOST_INSTANCES):
        bounds = [
            subject.known_bound,
            *(score.row.result.bound for score in own if score.row.result),
        ]
        tightest = max if subject.sense == "minimize" else min
        statuses = {score.row.status for score in own}
        rows.append(
            [
                subject.name,
                next(
                    (status for status in ("optimal", "infeasible") if status in statuses), "open"
                ),
                ", ".join(dict.fromkeys(score.label for score in own if score.gap == 0)) or "–",
                number(own[0].best, 7),
                number(tightest((bound for bound in bounds if bound is not None), default=None), 7),
            ]
        )
    which = (
        f"the first {_MOST_INSTANCES} instances"
        if len(by_subject) > _MOST_INSTANCES
        else "each instance"
    )
    header = ["instance", "status", "reached by", "best known", "best bound"]
    return Table(f"{problem}: {which}", header, rows, text_columns=3)
