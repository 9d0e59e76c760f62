"""An instance from a table of sensors."""

import logging
from typing import Any

from wrsnopt.importing.context import ImportContext
from wrsnopt.problems.directional_placement.generate import PHYSICS, DirectionalSetting

_log = logging.getLogger("wrsnopt")


def build(context: ImportContext) -> dict[str, Any]:
    paper = DirectionalSetting()
    sensors = context.sensors({"demand": paper.demand, "weight": None})
    region = context.settings.get("region")
    if region is None:
        region = [*context.points.min(axis=0).tolist(), *context.points.max(axis=0).tolist()]
        _log.info("The region is the sensors' bounding box (--set region=%g,%g,%g,%g).", *region)
    fields = context.settings.paper(paper.model_dump(include=PHYSICS))
    return fields | {"region": region, "sensors": sensors}
