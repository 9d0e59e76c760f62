"""An instance from a table of sensors, with their drains or their data rates."""

import logging
from typing import Any

import numpy as np

from wrsnopt.core.errors import InputError, blame
from wrsnopt.core.text import named
from wrsnopt.importing.context import ImportContext, Records
from wrsnopt.problems.charging_schedule.algorithms.traffic import drains_from_traffic
from wrsnopt.problems.charging_schedule.generate import FleetSetting, ScheduleSetting

_log = logging.getLogger("wrsnopt")


def build(context: ImportContext) -> dict[str, Any]:
    context.settings.origin = "the field's usual setting"
    sensors = context.sensors(
        {"drain": None, "rate": None, "energy": None, "weight": None}, has_station=True
    )
    station = context.station()
    if any("drain" not in sensor for sensor in sensors):
        _add_drains(context, sensors, station)
    elif any("rate" in sensor for sensor in sensors) or context.settings.get("sink") is not None:
        _log.warning("Every sensor has a drain, so the rates and the sink are unused.")
    for sensor in sensors:
        sensor.pop("rate", None)
    return context.settings.paper(FleetSetting().model_dump()) | {
        "station": station,
        "sensors": sensors,
    }


def _add_drains(context: ImportContext, sensors: Records, station: dict[str, float]) -> None:
    """Every sensor sends and relays, also one whose own drain is known."""
    lacking = [sensor["id"] for sensor in sensors if "drain" not in sensor]
    rates = np.array([sensor.get("rate", np.nan) for sensor in sensors])
    if np.isnan(rates).all() and len(lacking) < len(sensors):
        raise InputError(
            f"{context.source}: {named('sensor', lacking)}: the drain is empty; fill it in, or give --set drain=..."
        )
    if np.isnan(rates).any():
        usual = ScheduleSetting()
        rates = np.nan_to_num(
            rates, nan=context.settings.assume("rate", (usual.min_rate + usual.max_rate) / 2)
        )
    if wrong := [sensor["id"] for sensor, rate in zip(sensors, rates, strict=True) if rate < 0]:
        raise InputError(
            f"{context.source}: {named('sensor', wrong)}: the rate is negative; correct it"
        )
    sink = context.sink(np.array([station["x"], station["y"]]))
    with blame(context.source):
        drains = drains_from_traffic(context.points, rates, np.array([sink["x"], sink["y"]]))
    if silent := [
        s["id"] for s, drain in zip(sensors, drains, strict=True) if not s.get("drain", drain)
    ]:
        raise InputError(
            f"{context.source}: {named('sensor', silent)}: with no traffic there is no drain; give a rate "
            "above 0 or a drain, or remove the row"
        )
    for sensor, drain in zip(sensors, drains.tolist(), strict=True):
        sensor.setdefault("drain", drain)
    _log.info(
        "Drains from traffic to the sink: %.3g W in all, and %.3g W for the busiest sensor.",
        drains.sum(),
        drains.max(),
    )
