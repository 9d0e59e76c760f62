"""The results against each swept parameter."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from wrsnopt.study.scores import Score, grouped
from wrsnopt.study.statistics import mean_interval, shifted_geometric_mean

Estimate = tuple[float, float | None]
"""A mean, and the half-width of its interval."""


@dataclass(frozen=True)
class SweepPoint:
    series: str
    setting: Any
    value: Estimate | None
    """Of the objective; for fronts, of the hypervolume in percent of the best."""
    bound: float | None
    points: float | None
    seconds: float


@dataclass(frozen=True)
class Sweep:
    parameter: str
    points: list[SweepPoint]

    @property
    def is_numeric(self) -> bool:
        settings = (point.setting for point in self.points)
        return all(isinstance(value, Real) and not isinstance(value, bool) for value in settings)


def per_instance(scores: list[Score], measure: Callable[[Score], float | None]) -> list[float]:
    """Seeds are averaged first, because only instances are independent."""
    groups = (
        [value for value in map(measure, own) if value is not None]
        for own in grouped(scores, lambda score: score.subject).values()
    )
    return [float(np.mean(values)) for values in groups if values]


def find_sweeps(scores: list[Score]) -> list[Sweep]:
    """Any other parameter that is swept in the same block is averaged over."""
    fields = dict.fromkeys(
        (k, name) for s in scores for k, swept in s.subject.sweeps.items() for name in swept
    )
    sweeps = [
        _sweep(
            name, [s for s in scores if block in s.subject.sweeps], partial(_by_field, block, name)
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
    return score.label, score.subject.sweeps[block][name]


def _by_option(name: str, score: Score) -> tuple[str, Any]:
    setup = score.row.job.setup
    others = ", ".join(f"{other}={value}" for other, value in setup.swept.items() if other != name)
    return f"{setup.family} [{others}]" if others else setup.family, setup.swept[name]


def _sweep(parameter: str, scores: list[Score], place: Callable[[Score], tuple[str, Any]]) -> Sweep:
    points = []
    for own in grouped(scores, lambda score: repr(place(score))).values():
        values, bounds, sizes = (per_instance(own, measure) for measure in (_value, _bound, _size))
        points.append(
            SweepPoint(
                *place(own[0]),
                value=mean_interval(values) if values else None,
                bound=float(np.mean(bounds)) if len(bounds) == len(values) > 0 else None,
                points=float(np.mean(sizes)) if sizes else None,
                seconds=shifted_geometric_mean([score.seconds for score in own]),
            )
        )
    # An instance that two blocks share comes first in the study, whatever its setting here.
    if (sweep := Sweep(parameter, points)).is_numeric:
        sweep.points.sort(key=lambda point: point.setting)
    return sweep


def _value(score: Score) -> float | None:
    return (
        100 - score.gap if score.subject.sense == "front" and score.gap is not None else score.value
    )


def _bound(score: Score) -> float | None:
    return score.row.result.bound if score.row.result else None


def _size(score: Score) -> float | None:
    return (
        score.row.result.details.get("indicators", {}).get("points") if score.row.result else None
    )
