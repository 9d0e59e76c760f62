"""The report's figures. Each comes with a caption that begins with its name."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from wrsnopt import problems
from wrsnopt.api.pictures import draw
from wrsnopt.files import figures
from wrsnopt.study import statistics
from wrsnopt.study.instances import MODEL
from wrsnopt.study.scores import Score, front_of, grouped
from wrsnopt.study.sweeps import Sweep

Chart = tuple[str, Figure]

_MOST_PLANS = 2
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP"


def all_charts(scores: list[Score], sweeps: list[Sweep]) -> Iterator[Chart]:
    by_label = grouped(scores, lambda score: score.label)
    # A profile compares, so it needs two lines.
    if any(score.best is not None for score in scores):
        if len(by_label) > 1:
            yield _quality(by_label)
        if scores[0].instance.sense != "front":
            yield _convergence(by_label)
        elif any(score.value is not None for score in scores):
            yield _fronts(scores)
    if len({score.label for score in scores if score.is_proven}) > 1:
        yield _performance(by_label)
    for sweep in sweeps:
        yield _sweep(sweep, scores[0])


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


def _style(number: int) -> dict[str, Any]:
    """Dashes as well as colours, so that lines show where they coincide, and in print."""
    return {
        "color": figures.PALETTE[number % len(figures.PALETTE)],
        "ls": _DASHES[(number + number // len(figures.PALETTE)) % 4],
        "lw": 1.6,
    }


def _figure(panels: int = 1) -> tuple[Figure, Any]:
    figure = Figure(figsize=(3.2 + 3 * panels, 3.7), layout="constrained")
    all_axes = figure.subplots(1, panels, squeeze=False)[0]
    for axes in all_axes:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, all_axes


def _legend(figure: Figure, lines: dict[str, Any]) -> Figure:
    handles, columns = list(lines.values()), 3 if max(map(len, lines)) > 14 else 5
    place: Any = {"loc": "outside lower center", "ncols": columns, "frameon": False, "fontsize": 8}
    legend = figure.legend(handles, ["."] * len(lines), **place)
    for text, name in zip(legend.get_texts(), lines, strict=True):
        text.set(**figures.verbatim(name if len(name) < 50 else f"{name[:24]}…{name[-24:]}"))
    return figure


def _shares_up_to(axes: Any, values: Any, start: float, end: float, number: int) -> Any:
    """A step for each finite value, out of them all."""
    steps = np.sort([value for value in values if value < np.inf])
    shares = np.append(np.arange(len(steps) + 1), len(steps)) / len(values)
    axes.set(xlim=(start, end), ylim=(-0.03, 1.03), ylabel="share of runs")
    return axes.step([start, *steps, end], shares, where="post", **_style(number))[0]


def _quality(by_label: dict[str, list[Score]]) -> Chart:
    figure, (axes,) = _figure()
    gaps = {
        label: [np.inf if s.gap is None else s.gap for s in own if s.best is not None]
        for label, own in by_label.items()
    }
    end = 1.5 * max([1.0, *(gap for own in gaps.values() for gap in own if gap < np.inf)])
    axes.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlabel("gap to the best known (%)")
    lines = {
        label: _shares_up_to(axes, own, 0, end, k) for k, (label, own) in enumerate(gaps.items())
    }
    return "Quality profile: the share of runs within each gap.", _legend(figure, lines)


def _performance(by_label: dict[str, list[Score]]) -> Chart:
    figure, (axes,) = _figure()
    seconds = [[s.seconds if s.is_proven else np.inf for s in own] for own in by_label.values()]
    ratios = statistics.performance_ratios(np.transpose(seconds))
    end = 2 * ratios[np.isfinite(ratios)].max()
    axes.set(xscale="log", xlabel="time, as a multiple of the quickest proof")
    lines = {
        label: _shares_up_to(axes, ratios[:, k], 1, max(end, 10), k)
        for k, label in enumerate(by_label)
        if np.isfinite(ratios[:, k]).any()
    }
    return "Performance profile: time to a proof, discretised ones included.", _legend(
        figure, lines
    )


def _convergence(by_label: dict[str, list[Score]]) -> Chart:
    figure, (axes,) = _figure()
    limit = max(own[0].row.job.setup.time_limit for own in by_label.values())
    times, lines = np.geomspace(min(1e-3, limit / 100), limit, 200), {}
    for number, (label, own) in enumerate(by_label.items()):
        traces = (
            (s.row.result.trace if s.row.result else (), s.best) for s in own if s.best is not None
        )
        gaps = np.mean(
            [statistics.gaps_over_time(trace, best, times) for trace, best in traces], axis=0
        )
        lines[label] = axes.plot(times, 100 * gaps, **_style(number))[0]
    axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xscale="log", xlabel="seconds", ylabel="mean primal gap (%)", ylim=(-0.01, 130))
    return "Convergence: the mean primal gap over time.", _legend(figure, lines)


def _fronts(scores: list[Score]) -> Chart:
    figure, (axes,) = _figure()
    instance = next(score.instance for score in reversed(scores) if score.value is not None)
    own, lines = (score for score in scores if score.instance is instance), {}
    for number, (label, runs) in enumerate(grouped(own, lambda score: score.label).items()):
        if front := front_of(max(runs, key=lambda score: score.value or 0).row):
            gains, costs = np.transpose(front)
            marker = {"marker": _MARKERS[number % len(_MARKERS)], "ms": 3.5, "mfc": "none"}
            lines[label] = axes.step(
                costs, gains, where="post", **_style(number) | {"lw": 1} | marker
            )[0]
    axes.set(xlabel="mean delay (s)", ylabel="energy objective")
    return f"Fronts: each run's best on {instance.name}.", _legend(figure, lines)


def _sweep(sweep: Sweep, example: Score) -> Chart:
    figure, (quality, time) = _figure(panels=2)
    settings = list(dict.fromkeys(str(point.setting) for point in sweep.points))
    is_numeric = sweep.is_numeric
    lines = {}
    for number, (series, points) in enumerate(
        grouped(sweep.points, lambda point: point.series).items()
    ):
        xs = [
            point.setting if is_numeric else settings.index(str(point.setting)) for point in points
        ]
        means, halves = np.array([point.value or (None, None) for point in points], dtype=float).T
        style = _style(number) | {"marker": _MARKERS[number % len(_MARKERS)], "ms": 4}
        quality.errorbar(xs, means, np.nan_to_num(halves), capsize=2, elinewidth=0.7, **style)
        lines[series] = time.plot(xs, [point.seconds for point in points], **style)[0]
    for axes in (quality, time):
        axes.xaxis.label.set(**figures.verbatim(sweep.parameter))
        if not is_numeric:
            axes.set_xticks(
                range(len(settings)),
                [figures.verbatim(s)["text"] for s in settings],
                parse_math=False,
            )
        elif len(settings) <= 6:
            axes.set_xticks(sorted(set(map(float, settings))))
    instance = example.instance
    objective = (
        "objective"
        if instance.problem == MODEL or instance.variant
        else problems.find(instance.problem).objective
    )
    objective = "gap to the best known (%)" if sweep.is_relative else objective
    quality.set_ylabel("hypervolume (% of the best)" if instance.sense == "front" else objective)
    time.set(ylabel="time (s)", yscale="log")
    return (
        f"Sweep of {sweep.parameter}: means with 95% intervals, and times. A mean is left out where a run failed.",
        _legend(figure, lines),
    )
