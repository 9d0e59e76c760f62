"""An instance from a table of sensors."""

from typing import Any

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
        "sites": survey.sites(count=min(max(100, 2 * len(sensors)), 1000)),
    }
