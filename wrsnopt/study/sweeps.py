"""The runs, arranged against each swept parameter."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from wrsnopt.study.measures import Measure, chosen
from wrsnopt.study.scores import Score, grouped
from wrsnopt.study.spec import spelt


@dataclass(frozen=True)
class SweepPoint:
    setting: Any
    panel: dict[str, Any]
    """The values of the other factors. A run that lacks one belongs to all its panels."""
    series: str
    scores: list[Score]


@dataclass(frozen=True)
class Sweep:
    parameter: str
    points: list[SweepPoint]
    measures: list[Measure]

    @property
    def is_numeric(self) -> bool:
        return all(_is_number(point.setting) for point in self.points)

    @property
    def panels(self) -> dict[str, list[SweepPoint]]:
        panels = {spelt(point.panel): point.panel for point in self.points}
        return {
            title: [point for point in self.points if _is_part(point.panel, panel)]
            for title, panel in panels.items()
            if not any(
                len(other) > len(panel) and _is_part(panel, other) for other in panels.values()
            )
        }


def _is_part(part: dict[str, Any], whole: dict[str, Any]) -> bool:
    return all(name in whole and whole[name] == value for name, value in part.items())


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def find_sweeps(scores: list[Score], measures: Sequence[str] | None) -> list[Sweep]:
    fields = dict.fromkeys(
        (k, name) for s in scores for k, swept in s.instance.sweeps.items() for name in swept
    )
    sweeps = [
        _sweep(name, block, [s for s in scores if block in s.instance.sweeps], measures, True)
        for block, name in fields
    ]
    for name in dict.fromkeys(name for score in scores for name in score.row.job.setup.swept):
        own = [score for score in scores if name in score.row.job.setup.swept]
        block = next((k for k, _ in fields if all(k in score.instance.sweeps for score in own)), -1)
        sweeps.append(_sweep(name, block, own, measures, False))
    return sweeps


def _sweep(
    parameter: str, block: int, scores: list[Score], measures: Sequence[str] | None, is_field: bool
) -> Sweep:
    """Lines compare. So a swept option makes panels only if it is a number, and there are methods to compare."""
    has_rivals = len({score.row.job.setup.family for score in scores}) > 1

    def place(score: Score) -> tuple[Any, dict[str, Any], str]:
        setup = score.row.job.setup
        fields, options = dict(score.instance.sweeps.get(block, {})), dict(setup.swept)
        setting = (fields if is_field else options).pop(parameter)
        if has_rivals and all(map(_is_number, options.values())):
            fields, options = fields | options, {}
        return setting, fields, f"{setup.family} [{spelt(options)}]" if options else setup.family

    groups = grouped(scores, lambda score: repr(place(score))).values()
    is_relative = any(len({score.instance.kind for score in own}) > 1 for own in groups)
    sweep = Sweep(
        parameter,
        [SweepPoint(*place(own[0]), own) for own in groups],
        chosen(scores, measures, is_relative),
    )
    # An instance that two blocks share comes first in the study, whatever its setting here.
    if sweep.is_numeric:
        sweep.points.sort(key=lambda point: point.setting)
    return sweep
