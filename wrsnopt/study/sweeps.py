"""The results against each swept parameter."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from wrsnopt.study.scores import Score, grouped
from wrsnopt.study.spec import spelt
from wrsnopt.study.statistics import mean_interval, shifted_geometric_mean

Estimate = tuple[float, float | None]
"""A mean, and the half-width of its interval."""


@dataclass(frozen=True)
class SweepPoint:
    series: str
    setting: Any
    value: Estimate | None
    """Of the sweep's measure. None if any run failed, because the rest would look too good."""
    failures: int
    runs: int
    instances: int
    """Those that the value is a mean of."""
    bound: float | None
    points: float | None
    seconds: float


@dataclass(frozen=True)
class Sweep:
    parameter: str
    points: list[SweepPoint]
    is_relative: bool
    """The measure is the gap, and not the objective, because the instances are unlike."""

    @property
    def is_numeric(self) -> bool:
        settings = (point.setting for point in self.points)
        return all(isinstance(value, Real) and not isinstance(value, bool) for value in settings)


def per_instance(scores: list[Score], measure: Callable[[Score], float | None]) -> list[float]:
    """Seeds are averaged first, because only instances are independent."""
    groups = (
        [value for value in map(measure, own) if value is not None]
        for own in grouped(scores, lambda score: score.instance).values()
    )
    return [float(np.mean(values)) for values in groups if values]


def find_sweeps(scores: list[Score]) -> list[Sweep]:
    """Each value of another parameter that is swept in the same block has its own series."""
    fields = dict.fromkeys(
        (k, name) for s in scores for k, swept in s.instance.sweeps.items() for name in swept
    )
    sweeps = [
        _sweep(
            name, [s for s in scores if block in s.instance.sweeps], partial(_by_field, block, name)
        )
        for block, name in fields
    ]
    for name in dict.fromkeys(name for score in scores for name in score.row.job.setup.swept):
        sweeps.append(
            _sweep(
                name,
                [s for s in scores if name in s.row.job.setup.swept],
                partial(_by_option, name),
            )
        )
    return sweeps


def _by_field(block: int, name: str, score: Score) -> tuple[str, Any]:
    return _series(score.label, score.instance.sweeps[block], name)


def _by_option(name: str, score: Score) -> tuple[str, Any]:
    return _series(score.row.job.setup.family, score.row.job.setup.swept, name)


def _series(label: str, swept: dict[str, Any], name: str) -> tuple[str, Any]:
    others = spelt({other: value for other, value in swept.items() if other != name})
    return f"{label} [{others}]" if others else label, swept[name]


def _sweep(parameter: str, scores: list[Score], place: Callable[[Score], tuple[str, Any]]) -> Sweep:
    points, groups = [], grouped(scores, lambda score: repr(place(score))).values()
    is_relative = scores[0].instance.sense != "front" and any(
        len({score.instance.kind for score in own}) > 1 for own in groups
    )
    for own in groups:
        values = per_instance(own, (lambda score: score.gap) if is_relative else _value)
        failures = sum(score.has_failed for score in own)
        planned = [score for score in own if score.best is not None]
        has_bounds = planned and not is_relative and all(_bound(s) is not None for s in planned)
        sizes = per_instance(own, _size)
        points.append(
            SweepPoint(
                *place(own[0]),
                value=mean_interval(values) if values and not failures else None,
                failures=failures,
                runs=len(own),
                instances=len(values),
                bound=float(np.mean(per_instance(planned, _bound))) if has_bounds else None,
                points=float(np.mean(sizes)) if sizes and not failures else None,
                seconds=shifted_geometric_mean([score.seconds for score in own]),
            )
        )
    # An instance that two blocks share comes first in the study, whatever its setting here.
    if (sweep := Sweep(parameter, points, is_relative)).is_numeric:
        sweep.points.sort(key=lambda point: point.setting)
    return sweep


def _value(score: Score) -> float | None:
    return (
        100 - score.gap
        if score.instance.sense == "front" and score.gap is not None
        else score.value
    )


def _bound(score: Score) -> float | None:
    return score.row.result.bound if score.row.result else None


def _size(score: Score) -> float | None:
    return (
        score.row.result.details.get("indicators", {}).get("points") if score.row.result else None
    )
