"""The rules for batteries that a vehicle charges."""

from typing import Any

from wrsnopt.core.text import named


def require_sound_batteries(instance: Any) -> None:
    """For a validator of an instance whose sensors have a `drain` and an `energy`."""
    if instance.battery_min >= instance.battery_max:
        raise ValueError("battery_min: must be below battery_max")
    if hungry := [s.id for s in instance.sensors if s.drain >= instance.charge_power]:
        raise ValueError(
            f"{named('sensor', hungry)}: drain must be below charge_power "
            f"({instance.charge_power:g} W), or charging never gains; lower it, or raise charge_power"
        )
    if overfull := [s.id for s in instance.sensors if (s.energy or 0) > instance.battery_max]:
        raise ValueError(
            f"{named('sensor', overfull)}: energy is above battery_max "
            f"({instance.battery_max:g} J); lower it, or raise battery_max"
        )
