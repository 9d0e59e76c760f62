"""Random networks, by default at the paper's setting."""

from typing import Any

import numpy as np

from wrsnopt.core.generating import PlaceCount, scatter
from wrsnopt.core.record import Coordinate, Count, NonNegative, Positive, Record
from wrsnopt.core.walls import Walls
from wrsnopt.problems.source_placement.instance import InstalledSource


class SourceSetting(Record):
    sensors: PlaceCount = 10
    sites: PlaceCount = 20
    side: Positive = 30.0
    """Sensors and sites are uniform on a square of this side."""
    sources: Count = 4
    alpha: Positive = 5.0
    beta: NonNegative = 0.23
    max_power: Positive | None = None
    demand: NonNegative = 0.05
    site_height: Coordinate = 0.0
    """The sensors are on the ground."""
    walls: Walls = ()
    installed: tuple[InstalledSource, ...] = ()


def generate(setting: SourceSetting, rng: np.random.Generator) -> dict[str, Any]:
    # Separate streams keep the sensors in place while a sweep changes the number of sites.
    sensor_rng, site_rng = rng.spawn(2)
    sensors = scatter(sensor_rng, "s", setting.sensors, setting.side)
    return {
        **setting.model_dump(
            include={"sources", "alpha", "beta", "max_power", "walls", "installed"}
        ),
        "sensors": [sensor | {"demand": setting.demand} for sensor in sensors],
        "sites": [
            site | {"z": setting.site_height}
            for site in scatter(site_rng, "c", setting.sites, setting.side)
        ],
    }
