"""Random networks, by default at the paper's setting."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from wrsnopt.core.generating import PlaceCount, rounded, scatter
from wrsnopt.core.instance import Point
from wrsnopt.core.record import Count, NonNegative, Positive, Record, Whole


class PathSetting(Record):
    sensors: PlaceCount = 20
    sites: PlaceCount = 50
    side: Positive = 400.0
    """Sites are uniform on a square of this side, centred on 0. Sensors cross it."""
    start: Point | None = None
    """By default the middle of the left edge."""
    end: Point | None = None
    """By default the middle of the right edge."""
    speed: Positive = 10.0
    horizon: NonNegative = 100.0
    radius: NonNegative = 20.0
    charge_time: NonNegative = 0.0
    chargers: Count = 1
    min_sensor_speed: Positive = 2.0
    max_sensor_speed: Positive = 5.0
    turns: Annotated[Whole, Field(le=1000)] = 0
    """Random points that each track passes on its way from one edge to another."""
    max_weight: Count = 1
    """Weights are whole numbers from 1 to this."""


def generate(setting: PathSetting, rng: np.random.Generator) -> dict[str, Any]:
    sensor_rng, site_rng = rng.spawn(2)
    half = setting.side / 2
    return {
        **setting.model_dump(include={"speed", "horizon", "radius", "charge_time", "chargers"}),
        "start": setting.start or Point(x=-half, y=0),
        "end": setting.end or Point(x=half, y=0),
        "sites": scatter(site_rng, "c", setting.sites, setting.side, corner=-half),
        "sensors": [_sensor(setting, sensor_rng, k) for k in range(1, setting.sensors + 1)],
    }


def _sensor(setting: PathSetting, rng: np.random.Generator, number: int) -> dict[str, Any]:
    points = setting.side * (rng.random((setting.turns + 2, 2)) - 0.5)
    for index, edge in zip((0, -1), rng.permutation(4).tolist(), strict=False):
        points[index, edge // 2] = setting.side * (edge % 2 - 0.5)
    points = rounded(points, setting.side)
    slowest, fastest = setting.min_sensor_speed, setting.max_sensor_speed
    speed = slowest + (fastest - slowest) * rng.random()
    lengths = np.cumsum([0, *map(math.dist, points, points[1:])])
    times = rounded(lengths / speed, setting.side / speed)
    weight = 1 + int(rng.random() * setting.max_weight)
    return {
        "id": f"s{number}",
        "weight": weight,
        "track": np.column_stack([times, points]).tolist(),
    }
