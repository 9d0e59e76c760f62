"""A chart for each measure against each swept parameter, with a panel for each value of the others."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.ticker import NullLocator

from wrsnopt.files import figures
from wrsnopt.study.measures import Measure, per_instance
from wrsnopt.study.report.styles import Chart, Styles, new_figure, with_legend
from wrsnopt.study.scores import grouped
from wrsnopt.study.sweeps import Sweep, SweepPoint

_MOST_PANELS = 16
_DECADES = 100
"""Values that differ by this factor get a logarithmic axis."""
_BOUND = "best bound"


def sweep_charts(sweep: Sweep, styles: Styles) -> Iterator[Chart]:
    """A measure that is the same everywhere gets none. The bound is a line beside the objective."""
    panels = list(sweep.panels.items())
    for measure in sweep.measures:
        found = [own for point in sweep.points if (own := measure.estimate(point.scores))]
        means = [estimate.mean for estimate in found]
        if not means or np.allclose(means, means[0], 1e-9, 0) or measure.name == "bound":
            continue
        caption = f"{measure.name} by {sweep.parameter}: "
        caption += (
            "shifted geometric means" if measure.name == "seconds" else "means over the instances"
        )
        caption += ", with 95% intervals" * any(estimate.interval for estimate in found)
        caption += ". A mean is left out where a run failed" * any(
            measure.failures(p.scores) for p in sweep.points
        )
        for first in range(0, len(panels), _MOST_PANELS):
            yield (
                f"{caption}.",
                _figure(sweep, measure, dict(panels[first : first + _MOST_PANELS]), styles),
            )


def _figure(
    sweep: Sweep, measure: Measure, panels: dict[str, list[SweepPoint]], styles: Styles
) -> Any:
    (figure, all_axes), lines, heights = new_figure(len(panels)), {}, list[float]()
    settings = {str(point.setting): point.setting for point in sweep.points}
    places = settings if sweep.is_numeric else {name: k for k, name in enumerate(settings)}
    for axes, (title, points) in zip(all_axes, panels.items(), strict=True):
        for series, own in grouped(points, lambda point: point.series).items():
            found = [measure.estimate(point.scores) for point in own]
            if any(found):
                xs = [places[str(point.setting)] for point in own]
                means = [estimate.mean if estimate else np.nan for estimate in found]
                lines[series], heights = axes.plot(xs, means, **styles(series))[0], heights + means
                spans = [
                    (x, *e.interval) for x, e in zip(xs, found, strict=True) if e and e.interval
                ]
                axes.vlines(
                    *np.reshape(spans, (-1, 3)).T, styles(series)["color"], lw=0.8, alpha=0.7
                )
        if measure.name == "objective" and (bounds := _bounds(points)):
            xs, heights = [places[name] for name in bounds], heights + list(bounds.values())
            lines[_BOUND] = axes.plot(xs, list(bounds.values()), "_:", color=figures.INK, lw=1.2)[0]
        axes.set_title(
            title, fontsize=9, parse_math=False, fontfamily=figures.verbatim(title)["fontfamily"]
        )
        axes.xaxis.label.set(**figures.verbatim(sweep.parameter))
        axes.tick_params(labelbottom=True)
        if axes.get_subplotspec().is_first_col():
            axes.yaxis.label.set(**figures.verbatim(measure.title))
    _scale(all_axes[0], places, sweep.is_numeric, np.array(heights))
    return with_legend(
        figure,
        dict(sorted(lines.items(), key=lambda line: line[0] == _BOUND))
        or {"no value": all_axes[0].plot([])[0]},
    )


def _bounds(points: list[SweepPoint]) -> dict[str, float]:
    """By setting, where every instance with a plan has one."""
    found = {}
    for setting, own in grouped(points, lambda point: str(point.setting)).items():
        scores = [score for point in own for score in point.scores if score.best is not None]
        if scores and all(score.best_bound is not None for score in scores):
            found[setting] = float(np.mean(per_instance(scores, lambda score: score.best_bound)))
    return found


def _spans_decades(values: Any) -> bool:
    """With zeros, a few tenths beside some dozens are still a count, and read better on a plain axis."""
    positive, factor = values[values > 0], _DECADES * (100 if (values == 0).any() else 1)
    return (
        len(positive) > 0 and not (values < 0).any() and positive.max() >= factor * positive.min()
    )


def _scale(axes: Any, places: dict[str, Any], is_numeric: bool, heights: Any) -> None:
    """The panels share their axes."""
    xs = np.array(list(places.values()), dtype=float)
    if is_numeric and xs.min() > 0 and _spans_decades(xs):
        axes.set_xscale("log")
    if len(places) <= 6 or not is_numeric:
        texts = (
            [f"{x:g}" for x in xs]
            if is_numeric
            else [figures.verbatim(name)["text"] for name in places]
        )
        axes.set_xticks(xs, texts, parse_math=False)
        axes.xaxis.set_minor_locator(NullLocator())
    if not _spans_decades(heights):
        axes.yaxis.set_major_formatter("{x:,.10g}")
    elif (heights == 0).any():
        least = 10 ** np.floor(np.log10(heights[heights > 0].min()))
        axes.set_yscale("symlog", linthresh=least, linscale=0.5)
        axes.set_ylim(bottom=-least / 5)
    else:
        axes.set_yscale("log")
