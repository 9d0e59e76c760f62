"""Random networks, by default at the paper's setting but with the station in the middle."""

import logging
import math
from typing import Any

import numpy as np

from wrsnopt.core.errors import InputError
from wrsnopt.core.generating import PlaceCount, scatter
from wrsnopt.core.instance import Point
from wrsnopt.core.record import NonNegative, Positive, Record
from wrsnopt.problems.charging_rounds.check import Replay
from wrsnopt.problems.charging_rounds.instance import Charging, ChargingRounds, EnergyObjective

PAPER_SENSORS = 20
PHYSICS = {"speed", "travel_power", "charge_power", "travel_energy", "charge_energy"}
PHYSICS |= {"battery_max", "battery_min", "charging", "energy_objective"}

_EASING = 0.8
_log = logging.getLogger("wrsnopt")


class RoundsSetting(Record):
    sensors: PlaceCount = PAPER_SENSORS
    side: Positive = 1000.0
    station: Point | None = None
    speed: Positive = 8.0
    travel_power: NonNegative = 100.0
    charge_power: Positive = 10.0
    travel_energy: Positive = 20_000.0
    charge_energy: Positive = 20_000.0
    battery_max: Positive = 10_800.0
    battery_min: NonNegative = 540.0
    charging: Charging = "balance"
    energy_objective: EnergyObjective = "utilization"
    min_drain: Positive = 0.1
    max_drain: Positive = 1.0
    elapsed: NonNegative = 3000.0
    """Seconds since every battery was full."""
    request_spread: NonNegative = 0.0
    """Requests are uniform over this many seconds before time 0."""
    feasible: bool = True
    """Keep the sensors within reach, and ease the drains until a plan is known to exist."""


def generate(setting: RoundsSetting, rng: np.random.Generator) -> dict[str, Any]:
    station = setting.station or Point(x=setting.side / 2, y=setting.side / 2)
    places, count = _places(setting, station, rng), setting.sensors
    drains = setting.min_drain + (setting.max_drain - setting.min_drain) * rng.random(count)
    requests = (-setting.request_spread * rng.random(count)).round(3) + 0.0
    scale = min(1.0, PAPER_SENSORS / count)
    for _ in range(100):
        sensors = [
            place | _battery(setting, float(f"{scale * drain:.4g}")) | {"request_time": request}
            for place, drain, request in zip(
                places, drains.tolist(), requests.tolist(), strict=True
            )
        ]
        data = setting.model_dump(include=PHYSICS) | {"station": station, "sensors": sensors}
        if not setting.feasible:
            return data
        if _has_a_plain_plan(ChargingRounds.parse(data)):
            _log.info(
                "Feasible: all sensors are in reach, and with the drains scaled by %.3g, a round for "
                "each, the most urgent first, passes the check.",
                scale,
            )
            return data
        scale *= _EASING
    raise InputError(
        "no drains make this setting feasible; raise charge_energy, or set feasible=false"
    )


def _battery(setting: RoundsSetting, drain: float) -> dict[str, float]:
    return {
        "drain": drain,
        "energy": max(0.0, round(setting.battery_max - setting.elapsed * drain, 6)),
    }


def _places(
    setting: RoundsSetting, station: Point, rng: np.random.Generator
) -> list[dict[str, Any]]:
    """Uniform on the part of the square that a round can reach."""
    kept: list[dict[str, Any]] = []
    for _ in range(1000):
        for place in scatter(rng, "s", setting.sensors, setting.side):
            seconds = 2 * math.hypot(place["x"] - station.x, place["y"] - station.y) / setting.speed
            if seconds * setting.travel_power <= setting.travel_energy or not setting.feasible:
                kept.append(place | {"id": f"s{len(kept) + 1}"})
        if len(kept) >= setting.sensors:
            return kept[: setting.sensors]
    raise InputError(
        "a round reaches almost none of the square; raise travel_energy, or lower side"
    )


def _has_a_plain_plan(instance: ChargingRounds) -> bool:
    by_urgency = sorted(instance.sensors, key=lambda sensor: -sensor.drain)
    return not Replay(instance, [[sensor.id] for sensor in by_urgency]).faults
