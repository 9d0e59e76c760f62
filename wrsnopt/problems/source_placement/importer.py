"""An instance from a table of sensors."""

from typing import Any

from wrsnopt.core.arrays import Floats
from wrsnopt.importing.context import ImportContext
from wrsnopt.importing.grid import grid, round_spacing
from wrsnopt.problems.source_placement.generate import SourceSetting


def build(context: ImportContext) -> dict[str, Any]:
    paper = SourceSetting()
    sensors = context.sensors({"demand": paper.demand})
    return {
        **context.settings.paper(
            paper.model_dump(include={"sources", "alpha", "beta", "max_power"})
        ),
        "sensors": sensors,
        "sites": context.sites([], lambda: _grid(context)),
        "walls": context.walls(),
        "installed": context.installed("power"),
    }


def _grid(context: ImportContext) -> tuple[Floats, float]:
    """About two sites for each sensor."""
    count = min(max(100, 2 * len(context.points)), 1000)
    spacing = context.settings.positive("spacing") or round_spacing(context.points, count)
    return grid(context.points, spacing), spacing
