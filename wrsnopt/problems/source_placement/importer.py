"""An instance from a table of sensors."""

import logging
from typing import Any

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import blame
from wrsnopt.importing.area import SensorArea, read_sensors
from wrsnopt.importing.context import ImportContext
from wrsnopt.importing.grid import grid, round_spacing
from wrsnopt.problems.source_placement.generate import SourceSetting

_log = logging.getLogger("wrsnopt")


def build(context: ImportContext) -> dict[str, Any]:
    paper = SourceSetting()
    context.if_flat = (
        "distances are taken in the plane. To use heights, give --columns z=COLUMN, or --set site_height=METRES, "
        "or heights for both the sensors and the sites"
    )
    area, sensors = read_sensors(context, {"demand": paper.demand}, may_have_heights=True)
    data = {
        **context.settings.paper(
            paper.model_dump(include={"sources", "alpha", "beta", "max_power"})
        ),
        "projection": area.projection,
        "sensors": sensors,
        "sites": area.sites([], lambda: _grid(context, area)),
        "walls": area.walls(),
        "installed": area.installed("power"),
    }
    _add_heights(context, data)
    return data


def _add_heights(context: ImportContext, data: dict[str, Any]) -> None:
    """Only where the user plainly means them: one column of altitudes would put the others underground."""
    sheets, settings = context.sheets, context.settings
    usual = {
        "sensors": settings.numbers("z", [()], "a number"),
        "sites": settings.numbers("site_height", [()], "a number"),
    }
    is_stated = any("z" in sheet.roles for sheet in sheets.values()) or any(
        z is not None for z in usual.values()
    )
    is_declined = str(context.reading.columns.get("z", "")).lower() in ("none", "0")
    have_both = (
        all(part in sheets and sheets[part].height_columns for part in usual) and not is_declined
    )
    if not (is_stated or have_both):
        return
    for part in ("sensors", "sites", "installed"):
        heights, sheet = np.full(len(data[part]), np.nan), sheets.get(part)
        if (
            sheet
            and ("z" in sheet.roles or sheet.height_columns)
            and not (is_declined and part == "sensors")
        ):
            sheet.roles.setdefault("z", sheet.height_columns[0] if sheet.height_columns else 0)
            with blame(part):
                heights = sheet.values("z")
            _log.info(
                "The heights of the %s are in column %s.", part, sheet.table.title(sheet.roles["z"])
            )
        if (lacking := int(np.isnan(heights).sum())) and usual.get(part) is None:
            remedy = {"sensors": " (--set z=METRES)", "sites": " (--set site_height=METRES)"}.get(
                part, ""
            )
            _log.warning(
                "Of the %s, %d have no height, and are taken to be at 0%s.", part, lacking, remedy
            )
        for record, z in zip(
            data[part],
            np.nan_to_num(heights, nan=float(usual.get(part) or 0.0)).tolist(),
            strict=True,
        ):
            record["z"] = z


def _grid(context: ImportContext, area: SensorArea) -> tuple[Floats, float]:
    """About two sites for each sensor."""
    count = min(max(100, 2 * len(area.points)), 1000)
    spacing = context.settings.positive("spacing") or round_spacing(area.points, count)
    return grid(area.points, spacing), spacing
