"""Random networks, by default at the field's usual setting."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import StrictBool, model_validator

from wrsnopt.core.arrays import positions
from wrsnopt.core.generating import PlaceCount, scatter
from wrsnopt.core.instance import Point
from wrsnopt.core.record import Count, Fraction, NonNegative, Positive, Record
from wrsnopt.problems.charging_schedule.algorithms.traffic import drains_from_traffic


class FleetSetting(Record):
    """The fields that go into the instance as they are."""

    vehicles: Count = 1
    speed: Positive = 5.0
    travel_power: NonNegative = 1.0
    charge_power: Positive = 5.0
    travel_energy: Positive | None = None
    charge_energy: Positive | None = None
    total_energy: Positive | None = 108_000.0
    refill_time: NonNegative = 0.0
    battery_min: NonNegative = 540.0
    battery_max: Positive = 10_800.0
    horizon: Positive = 30 * 86_400.0
    outage_cost: NonNegative | None = None
    repeats: StrictBool = False


class ScheduleSetting(FleetSetting):
    sensors: PlaceCount = 100
    side: Positive = 1000.0
    station: Point | None = None
    """By default it is in the middle."""
    drains: Literal["traffic", "uniform"] = "traffic"
    sink: Point | None = None
    """Where the traffic goes. By default it is in the middle."""
    min_rate: Positive = 1000.0
    max_rate: Positive = 10_000.0
    min_drain: Positive = 0.005
    max_drain: Positive = 0.05
    total_drain: Positive | None = None
    """Scale the drains so that they add up to this many watts."""
    least_charge: Fraction = 1.0
    """The batteries start uniform between this share of their usable range, and full."""

    @model_validator(mode="after")
    def _ignores_nothing(self) -> Self:
        kinds = {"traffic": ("sink", "min_rate", "max_rate"), "uniform": ("min_drain", "max_drain")}
        for kind, names in kinds.items():
            for name in names:
                if kind != self.drains and name in self.model_fields_set:
                    raise ValueError(
                        f"{name}: it is only for drains={kind}; set that, or leave it out"
                    )
            if getattr(self, names[-2]) > getattr(self, names[-1]):
                raise ValueError(f"{names[-2]}: must not be above {names[-1]}")
        return self


def generate(setting: ScheduleSetting, rng: np.random.Generator) -> dict[str, Any]:
    middle, count = Point(x=setting.side / 2, y=setting.side / 2), setting.sensors
    sensors = scatter(rng, "s", count, setting.side)
    if setting.drains == "traffic":
        points = np.array([(sensor["x"], sensor["y"]) for sensor in sensors])
        rates = rng.uniform(setting.min_rate, setting.max_rate, count)
        drains = drains_from_traffic(points, rates, positions([setting.sink or middle])[0])
    else:
        drains = rng.uniform(setting.min_drain, setting.max_drain, count)
    if setting.total_drain is not None:
        drains *= setting.total_drain / drains.sum()
    usable = setting.battery_max - setting.battery_min
    for sensor, drain, charge in zip(
        sensors, drains, rng.uniform(setting.least_charge, 1, count), strict=True
    ):
        sensor["drain"] = float(f"{drain:.4g}")
        if charge < 1:
            sensor["energy"] = setting.battery_min + round(charge, 4) * usable
    fields = setting.model_dump(include=set(FleetSetting.model_fields))
    return fields | {"station": setting.station or middle, "sensors": sensors}
