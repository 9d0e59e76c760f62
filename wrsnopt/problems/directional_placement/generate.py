"""Random networks, by default at the paper's setting."""

from typing import Any

import numpy as np

from wrsnopt.core.generating import PlaceCount, scatter
from wrsnopt.core.record import Count, Fraction, NonNegative, Positive, Record
from wrsnopt.core.walls import Walls
from wrsnopt.problems.directional_placement.instance import InstalledCharger, Region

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
    position_error: NonNegative = 0.0
    heading_error: NonNegative = 0.0
    sites: PlaceCount | None = None
    """They are uniform on the region too."""
    walls: Walls = ()
    installed: tuple[InstalledCharger, ...] = ()


def generate(setting: DirectionalSetting, rng: np.random.Generator) -> dict[str, Any]:
    sensors = _scattered(setting, rng, "s", setting.sensors)
    return {
        **setting.model_dump(
            include=PHYSICS | {"position_error", "heading_error", "walls", "installed"}
        ),
        "region": setting.region or (0, 0, setting.side, setting.side),
        "sensors": [sensor | {"demand": setting.demand} for sensor in sensors],
        # A stream of their own keeps the sites in place while a sweep changes the number of sensors.
        "sites": setting.sites and _scattered(setting, rng.spawn(1)[0], "c", setting.sites),
    }


def _scattered(
    setting: DirectionalSetting, rng: np.random.Generator, prefix: str, count: int
) -> list[dict[str, Any]]:
    places = scatter(rng, prefix, count, setting.side)
    if region := setting.region:
        for place in places:
            place["x"] = region.x_min + place["x"] / setting.side * (region.x_max - region.x_min)
            place["y"] = region.y_min + place["y"] / setting.side * (region.y_max - region.y_min)
    return places
