"""An instance from a table of sensors."""

from typing import Any

from wrsnopt.core.arrays import Floats
from wrsnopt.files.grid import grid, round_spacing
from wrsnopt.files.survey import Survey
from wrsnopt.problems.source_placement.generate import Setting


def build(survey: Survey) -> dict[str, Any]:
    paper = Setting()
    sensors = survey.sensors({"demand": paper.demand})
    return {
        **survey.settings.paper(
            paper.model_dump(include={"sources", "alpha", "beta", "max_power"})
        ),
        "sensors": sensors,
        "sites": survey.sites([], lambda: _grid(survey)),
    }


def _grid(survey: Survey) -> tuple[Floats, float]:
    """About two sites for each sensor."""
    count = min(max(100, 2 * len(survey.points)), 1000)
    spacing = survey.settings.positive("spacing") or round_spacing(survey.points, count)
    return grid(survey.points, spacing), spacing
