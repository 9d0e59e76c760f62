"""The rules for batteries that a vehicle charges."""

from collections.abc import Callable
from typing import Any

from wrsnopt.core.text import named


def require_sound_batteries(instance: Any, size_of: Callable[[Any], float] | None = None) -> None:
    """For a validator of an instance whose sensors have a `drain` and an `energy`."""
    if instance.battery_min >= instance.battery_max:
        raise ValueError("battery_min: must be below battery_max")
    if hungry := [s.id for s in instance.sensors if s.drain >= instance.charge_power]:
        raise ValueError(
            f"{named('sensor', hungry)}: drain must be below charge_power "
            f"({instance.charge_power:g} W), or charging never gains; lower it, or raise charge_power"
        )
    sizes = ((s, size_of(s) if size_of else instance.battery_max) for s in instance.sensors)
    if overfull := {s.id: size for s, size in sizes if (s.energy or 0) > size}:
        raise ValueError(
            f"{named('sensor', overfull)}: energy is above battery_max "
            f"({next(iter(overfull.values())):g} J); lower it, or raise battery_max"
        )
