"""An instance from a table of sensors."""

import logging
from typing import Any

from wrsnopt.files.survey import Survey
from wrsnopt.problems.directional_placement.generate import PHYSICS, Setting

_log = logging.getLogger("wrsnopt")


def build(survey: Survey) -> dict[str, Any]:
    paper = Setting()
    sensors = survey.sensors({"demand": paper.demand, "weight": None})
    region = survey.settings.get("region")
    if region is None:
        region = [*survey.points.min(axis=0).tolist(), *survey.points.max(axis=0).tolist()]
        _log.info("The region is the sensors' bounding box (--set region=%g,%g,%g,%g).", *region)
    fields = survey.settings.paper(paper.model_dump(include=PHYSICS))
    return fields | {"region": region, "sensors": sensors}
