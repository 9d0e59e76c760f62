"""Random networks, by default at the paper's setting."""

from typing import Any

import numpy as np

from wrsnopt.core.generating import PlaceCount, scatter
from wrsnopt.core.record import Count, Fraction, Positive, Record
from wrsnopt.problems.directional_placement.instance import Region

PHYSICS = {"chargers", "angle", "radius", "alpha", "beta", "min_share"}


class DirectionalSetting(Record):
    sensors: PlaceCount = 100
    side: Positive = 150.0
    """Sensors are uniform on a square of this side, which is the region."""
    region: Region | None = None
    """In place of the square."""
    chargers: Count = 40
    angle: Positive = 90.0
    radius: Positive = 20.0
    alpha: Positive = 100.0
    beta: Positive = 40.0
    min_share: Fraction = 0.0
    demand: Positive = 0.04


def generate(setting: DirectionalSetting, rng: np.random.Generator) -> dict[str, Any]:
    sensors = scatter(rng, "s", setting.sensors, setting.side)
    if region := setting.region:
        for sensor in sensors:
            sensor["x"] = region.x_min + sensor["x"] / setting.side * (region.x_max - region.x_min)
            sensor["y"] = region.y_min + sensor["y"] / setting.side * (region.y_max - region.y_min)
    return {
        **setting.model_dump(include=PHYSICS),
        "region": region or (0, 0, setting.side, setting.side),
        "sensors": [sensor | {"demand": setting.demand} for sensor in sensors],
    }
