"""The report's figures."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from wrsnopt import problems
from wrsnopt.api.pictures import draw
from wrsnopt.study import statistics
from wrsnopt.study.instances import MODEL
from wrsnopt.study.report.styles import Chart, Styles, new_figure, with_legend
from wrsnopt.study.report.sweep_charts import sweep_charts
from wrsnopt.study.scores import Score, front_of, grouped
from wrsnopt.study.sweeps import Sweep

_MOST_PLANS = 2
_MARKS = {"markevery": (0.05, 0.2)}


def all_charts(scores: list[Score], sweeps: list[Sweep], styles: Styles) -> Iterator[Chart]:
    """A profile needs runs that differ, and convergence one that improves its plan."""
    by_label = grouped(scores, lambda score: score.label)
    for sweep in sweeps:
        yield from sweep_charts(sweep, styles)
    if len(by_label) > 1 and any(score.loss for score in scores):
        yield _quality(by_label, styles)
    if scores[0].instance.sense == "front":
        if any(score.value is not None for score in scores):
            yield _fronts(scores, styles)
    elif any(
        len({value for _, value, _ in s.row.result.trace} - {None}) > 1
        for s in scores
        if s.row.result
    ):
        yield _convergence(by_label, styles)
    if len({score.label for score in scores if score.is_proven}) > 1:
        yield _performance(by_label, styles)


def best_plans(scores: list[Score]) -> Iterator[Chart]:
    """Of a few instances, from the first to the last."""
    planned = [
        score for score in scores if score.gap is not None and _can_be_drawn(score.instance.problem)
    ]
    groups = list(grouped(planned, lambda score: score.instance).values())
    for number in (
        dict.fromkeys(np.linspace(0, len(groups) - 1, _MOST_PLANS, dtype=int)) if groups else ()
    ):
        best = min(groups[number], key=lambda score: (score.gap, score.row.status != "optimal"))
        yield (
            f"{best.instance.name}, by {best.label}",
            draw(Figure(), best.instance.data, best.row.result),
        )


def _can_be_drawn(problem: str) -> bool:
    return problem != MODEL and "plot" in (problems.find(problem).parts or ["plot"])


def _shares_up_to(axes: Any, values: Any, start: float, end: float, style: dict[str, Any]) -> Any:
    """A step for each finite value, out of them all."""
    steps = np.sort([value for value in values if value < np.inf])
    shares = np.append(np.arange(len(steps) + 1), len(steps)) / len(values)
    axes.set(xlim=(start, end), ylim=(-0.03, 1.03), ylabel="share of runs")
    return axes.step([start, *steps, end], shares, where="post", **style | _MARKS)[0]


def _quality(by_label: dict[str, list[Score]], styles: Styles) -> Chart:
    figure, (axes,) = new_figure()
    gaps = {
        label: [np.inf if s.gap is None else s.gap for s in own if s.best is not None]
        for label, own in by_label.items()
    }
    end = 1.5 * max([1.0, *(gap for own in gaps.values() for gap in own if gap < np.inf)])
    axes.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlabel("gap to the best known (%)")
    lines = {label: _shares_up_to(axes, own, 0, end, styles(label)) for label, own in gaps.items()}
    return "Quality profile: the share of runs within each gap.", with_legend(figure, lines)


def _performance(by_label: dict[str, list[Score]], styles: Styles) -> Chart:
    figure, (axes,) = new_figure()
    seconds = [[s.seconds if s.is_proven else np.inf for s in own] for own in by_label.values()]
    ratios = statistics.performance_ratios(np.transpose(seconds))
    end = 2 * ratios[np.isfinite(ratios)].max()
    axes.set(xscale="log", xlabel="time, as a multiple of the quickest proof")
    lines = {
        label: _shares_up_to(axes, ratios[:, k], 1, max(end, 10), styles(label))
        for k, label in enumerate(by_label)
        if np.isfinite(ratios[:, k]).any()
    }
    return "Performance profile: time to a proof, discretised ones included.", with_legend(
        figure, lines
    )


def _convergence(by_label: dict[str, list[Score]], styles: Styles) -> Chart:
    figure, (axes,) = new_figure()
    limit = max(own[0].row.job.setup.time_limit for own in by_label.values())
    times, lines = np.geomspace(min(1e-3, limit / 100), limit, 200), {}
    for label, own in by_label.items():
        traces = (
            (s.row.result.trace if s.row.result else (), s.best) for s in own if s.best is not None
        )
        gaps = np.mean(
            [statistics.gaps_over_time(trace, best, times) for trace, best in traces], axis=0
        )
        lines[label] = axes.plot(times, 100 * gaps, **styles(label) | _MARKS)[0]
    axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xscale="log", xlabel="seconds", ylabel="mean primal gap (%)", ylim=(-0.01, 130))
    return "Convergence: the mean primal gap over time.", with_legend(figure, lines)


def _fronts(scores: list[Score], styles: Styles) -> Chart:
    figure, (axes,) = new_figure()
    instance = next(score.instance for score in reversed(scores) if score.value is not None)
    own, lines = (score for score in scores if score.instance is instance), {}
    for label, runs in grouped(own, lambda score: score.label).items():
        if front := front_of(max(runs, key=lambda score: score.value or 0).row):
            gains, costs = np.transpose(front)
            lines[label] = axes.step(
                costs, gains, where="post", **styles(label) | {"lw": 1, "ms": 3.5}
            )[0]
    axes.set(xlabel="mean delay (s)", ylabel="energy objective")
    return f"Fronts: each run's best on {instance.short_name}.", with_legend(figure, lines)
