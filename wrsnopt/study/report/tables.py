"""The report's tables."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from wrsnopt.core.text import counted
from wrsnopt.study import statistics
from wrsnopt.study.report import matrices
from wrsnopt.study.report.table import NOTHING, ReportTable, estimate, fails, fails_of, number
from wrsnopt.study.scores import INDICATORS, Score, front_of, grouped, measures_of
from wrsnopt.study.sweeps import Sweep, per_instance

_MOST_FOR_ALL_PAIRS = 8

_TIME = (
    f"time: the geometric mean, shifted by {statistics.TIME_SHIFT:g} s. A run with no plan and no "
    "proof counts as its time limit."
)
_ALIKE = "Only instances that were generated from the same setting are averaged."

MEASURES = {
    "Best known": "The best value of any run, of the library, of a .solu file, or of the study's best_known.",
    "Gap": "|value − best known| ÷ |best known|. Instances for which no plan is known are left out.",
    "Independence": "Intervals and tests take the instances as independent. The settings of a sweep share their "
    "seeds, so for a claim use the sweep's own table, or a study of one setting.",
    "Hypervolume": "The value of a front: the area it dominates, from one reference point for each instance, at 0.9 "
    "times the lowest energy objective and 1.1 times the highest delay of all runs. The best known is that of all "
    "their points together.",
    "Time": "Wall time, without imports and compilation.",
    "Primal gap": "|value − best known| ÷ the larger of the two; 1 while there is no plan.",
    "Primal integral": "The area under the primal gap up to the time limit, in seconds; the mean over runs.",
    "Performance profile": "The share of runs proven within a factor of the quickest proof of the same instance "
    "and seed.",
    "Quality profile": "The share of runs within each gap of the best known.",
}


def all_tables(
    problem: str, scores: list[Score], sweeps: list[Sweep], formulations: ReportTable | None
) -> list[ReportTable]:
    """The summary comes first. The scores are those of the runs that give plans."""
    if not scores:
        return [formulations] if formulations else []
    is_front = scores[0].instance.sense == "front"
    tables = [
        _summary(problem, scores, is_front),
        matrices.values(problem, scores),
        matrices.proof_times(problem, scores),
        _indicators(problem, scores) if is_front else None,
        _plan_measures(problem, scores),
        formulations,
        _solvers(problem, scores),
        _tests(problem, grouped(scores, lambda score: score.label)),
        *(_sweep(problem, k, sweep, is_front) for k, sweep in enumerate(sweeps, 1)),
        _instances(problem, scores),
    ]
    return [table for table in tables if table and table.rows]


def _mean(scores: list[Score], measure: Callable[[Any], float | None]) -> float | None:
    values = [
        v for score in scores if score.row.result and (v := measure(score.row.result)) is not None
    ]
    return float(np.mean(values)) if values else None


def _summary(problem: str, scores: list[Score], is_front: bool) -> ReportTable:
    rows = []
    for label, own in grouped(scores, lambda score: score.label).items():
        statuses, gaps = [s.row.status for s in own], per_instance(own, lambda score: score.gap)
        discrete = statuses.count("discrete_optimal")
        solved = f"{sum(s.is_proven for s in own) - discrete}" + f" + {discrete}" * bool(discrete)
        plans = sum(score.value is not None for score in own)
        gap = fails_of(own) or (estimate(*statistics.mean_interval(gaps)) if gaps else NOTHING)
        seconds = statistics.shifted_geometric_mean([score.seconds for score in own])
        counts = map(str, (len(own), plans, solved, statuses.count("error")))
        rows.append([label, *counts, gap, number(seconds), *([] if is_front else [_integral(own)])])
    gap_name = "hypervolume gap" if is_front else "gap"
    header = ["run", "runs", "plans", "solved", "errors", f"{gap_name} (%)", "time (s)"]
    notes = ["solved: runs that prove their answer."]
    if any(score.row.status == "discrete_optimal" for score in scores):
        notes[0] += " In a + b, b more prove only the optimum of their slots, rings or steps."
    notes += [f"{gap_name}: the distance from the best known value, in percent of it.", _TIME]
    if not is_front:
        header.append("primal integral")
        notes.append(
            "primal integral: the area under the gap over time. Good plans early make it small."
        )
    if unplanned := len({score.instance for score in scores if score.best is None}):
        notes.append(f"The gaps leave out {counted(unplanned, 'instance')} with no known plan.")
    instances = counted(len({score.instance for score in scores}), "instance")
    return ReportTable(problem, "summary", instances, header, rows, tuple(notes))


def _integral(scores: list[Score]) -> str:
    areas = [
        statistics.primal_integral(
            s.row.result.trace if s.row.result else (), s.best, s.row.job.setup.time_limit
        )
        for s in scores
        if s.best is not None
    ]
    return number(np.mean(areas) if areas else None)


def _by_kind_and_label(scores: list[Score]) -> dict[tuple[str, str], list[Score]]:
    kinds = set(list(dict.fromkeys(s.instance.kind for s in scores))[: matrices.MOST_INSTANCES])
    listed = (score for score in scores if score.instance.kind in kinds)
    return grouped(listed, lambda score: (score.instance.kind, score.label))


def _indicators(problem: str, scores: list[Score]) -> ReportTable:
    rows = []
    for names, own in _by_kind_and_label(scores).items():
        found = [
            (front, s.row.result.details["indicators"])
            for s in own
            if (front := front_of(s.row)) and s.row.result
        ]
        if (failed := fails_of(own)) or not found:
            rows.append([*names, failed or NOTHING, *[NOTHING] * 6])
            continue
        figures = [
            (
                front[-1][0],
                front[0][1],
                *np.mean(front, axis=0),
                *(known[name] for name in INDICATORS),
            )
            for front, known in found
        ]
        rows.append([*names, *(number(mean, 4) for mean in np.mean(figures, axis=0))])
    header = ["instances", "run", "best energy", "least delay (s)", "mean energy", "mean delay (s)"]
    notes = (
        "energy: the energy objective. best and least are a front's two ends, and mean is over its points.",
        "SP and M3*: the spacing of a front's points, and the distance between its ends.",
        _ALIKE,
    )
    header += ["points", "SP", "M3*"]
    return ReportTable(
        problem, "fronts", "the fronts, as means", header, rows, notes, text_columns=2
    )


def _plan_measures(problem: str, scores: list[Score]) -> ReportTable | None:
    if not (measures := measures_of(scores[0].instance.problem)):
        return None
    rows = []
    for names, own in _by_kind_and_label(scores).items():
        found = [s.row.result.details for s in own if s.row.result and s.value is not None]
        if (failed := fails_of(own)) or not found:
            rows.append([*names, failed or NOTHING, *[NOTHING] * (len(measures) - 1)])
        else:
            rows.append([*names, *(_mean_detail(found, name) for name in measures)])
    header = ["instances", "run", *measures.values()]
    return ReportTable(
        problem, "measures", "the plans' measures, as means", header, rows, (_ALIKE,), 2
    )


def _mean_detail(details: list[dict[str, Any]], name: str) -> str:
    """The stored runs of an earlier release may lack it."""
    values = [own.get(name) for own in details]
    return NOTHING if None in values else number(np.mean(np.array(values)), 4)


def _solvers(problem: str, scores: list[Score]) -> ReportTable:
    measures: dict[str, Callable[[Any], float | None]] = {
        "variables": lambda result: result.details.get("variables"),
        "constraints": lambda result: result.details.get("constraints"),
        "nodes": lambda result: result.details.get("nodes"),
        "start (s)": lambda result: result.timings.get("warm_start"),
        "build (s)": lambda result: result.timings.get("build"),
        "solve (s)": lambda result: result.timings.get("solve"),
        "MB": lambda result: result.details.get("peak_memory_mb"),
    }
    rows = [
        [
            *names,
            f"{sum(score.is_proven for score in own)} of {len(own)}",
            *(number(_mean(own, measure)) for measure in measures.values()),
        ]
        for names, own in _by_kind_and_label([s for s in scores if s.row.job.setup.solver]).items()
    ]
    header = ["instances", "run", "solved", *measures]
    notes = ("start: the time of the warm start's heuristic. MB: the peak memory.", _ALIKE)
    return ReportTable(problem, "solvers", "the solvers' work, as means", header, rows, notes, 2)


def _tests(problem: str, by_label: dict[str, list[Score]]) -> ReportTable:
    """All pairs; or with many runs, the best against each other one."""
    losses = {label: per_instance(own, lambda score: score.loss) for label, own in by_label.items()}
    times = {
        label: per_instance(own, lambda score: score.seconds_to_proof)
        for label, own in by_label.items()
        if any(score.is_proven for score in own)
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
    notes = (
        "better and worse count instances. No plan counts as the worst gap, and no proof as the time limit.",
        "p: Wilcoxon's signed-rank test, adjusted by Holm's method within this table.",
    )
    return ReportTable(problem, "tests", "paired tests", header, rows, notes, text_columns=3)


def _sweep(problem: str, serial: int, sweep: Sweep, is_front: bool) -> ReportTable:
    rows = [
        [
            str(point.setting),
            point.series,
            str(point.instances),
            estimate(*point.value, digits=4)
            if point.value
            else fails(point.failures, point.runs) or NOTHING,
            number(point.points if is_front else point.bound, 4),
            number(point.seconds),
        ]
        for point in sweep.points
    ]
    value = "gap (%)" if sweep.is_relative else "objective"
    measures = ["hypervolume (% of best)", "points"] if is_front else [value, "bound"]
    header = [sweep.parameter, "run", "planned", *measures, "time (s)"]
    notes = ("planned: the instances that have a plan. The means are over those.", _TIME)
    return ReportTable(
        problem, f"sweep-{serial}", f"means by {sweep.parameter}", header, rows, notes, 2
    )


def _instances(problem: str, scores: list[Score]) -> ReportTable:
    listed, which = matrices.first_instances(scores)
    rows = []
    for own in listed:
        instance, statuses = own[0].instance, {score.row.status for score in own}
        bounds = [instance.known_bound, *(s.row.result.bound for s in own if s.row.result)]
        tightest = max if instance.sense == "minimize" else min
        status = next((word for word in ("optimal", "infeasible") if word in statuses), "open")
        bound = tightest((bound for bound in bounds if bound is not None), default=None)
        rows.append([instance.short_name, status, number(own[0].best, 7), number(bound, 7)])
    header = ["instance", "status", "best known", "best bound"]
    notes = ("open: no run of this study proved the answer.",)
    return ReportTable(problem, "instances", f"what is known of {which}", header, rows, notes, 2)
