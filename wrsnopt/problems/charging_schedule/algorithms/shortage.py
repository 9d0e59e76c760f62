"""Proofs that no plan keeps every sensor alive, each with what would help."""

import math

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.rounding import LONG_SUM_ERROR
from wrsnopt.core.text import counted, duration, listing, named, rounded_up
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.problems.charging_schedule.algorithms.network import ScheduleNetwork, network_of
from wrsnopt.problems.charging_schedule.algorithms.shift_counting import rounds_and_ends
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule

_MOST_URGENT = 200


def why_impossible(instance: ChargingSchedule, driving: float = 0.0) -> str | None:
    """`driving` is a proven bound on the seconds that the vehicles drive in all."""
    if instance.allows_outages:
        return None
    network = network_of(instance)
    needy = np.flatnonzero(network.sure_needs > 0)
    return (
        _out_of_reach(instance, network, needy, TOLERANCE)
        or _too_late(instance, network, needy)
        or _between_shifts(instance, network)
        or _too_hungry(instance, network, driving)
        or _too_many_at_once(instance, network, needy)
    )


def only_just_out_of_reach(instance: ChargingSchedule) -> str | None:
    """No proof: a round that uses the checker's tolerance might still get there."""
    network = network_of(instance)
    needy = np.flatnonzero(network.sure_needs > 0)
    return None if instance.allows_outages else _out_of_reach(instance, network, needy, 0.0)


def _remedy(instance: ChargingSchedule, *ways: str) -> str:
    last = [] if instance.repeats else ["set an outage_cost"]
    text = listing([*ways, *last], joiner="or")
    return text[0].upper() + text[1:]


def _sensors(network: ScheduleNetwork, numbers: Ints) -> str:
    return named("sensor", (network.ids[number] for number in numbers))


def _out_of_reach(
    instance: ChargingSchedule, network: ScheduleNetwork, needy: Ints, slack: float
) -> str | None:
    far = needy[network.load_after(network.trips[needy], slack) <= 0]
    if not len(far):
        return None
    seconds = network.trips[far].max()
    joules = seconds * instance.travel_power
    limits = {"travel_energy": network.travel_limit, "total_energy": network.total_limit}
    ways = [f"raise {name} above {joules:.6g} J" for name, most in limits.items() if joules >= most]
    if seconds + network.stop_time >= np.diff(network.shifts).max(initial=0.0):
        quicker = "raise speed" if instance.travel_times is None else "shorten the travel_times"
        ways.append(
            "lengthen the shifts"
            if instance.shifts is not None
            else quicker
            if network.end > 0
            else "lower refill_time"
        )
    end = "the horizon" if instance.shifts is None else "the end of its shift"
    return (
        f"no round can reach {_sensors(network, far)}, give any energy and be back by {end}. "
        f"{_remedy(instance, ' and '.join(ways), 'move the station')}."
    )


def _last_moments(network: ScheduleNetwork, sensors: Ints) -> Floats:
    """When the checker would call each sensor off, if nobody came."""
    return network.actual.moments(network.levels + network.allowances)[sensors] + 2 * TOLERANCE


def _too_late(instance: ChargingSchedule, network: ScheduleNetwork, needy: Ints) -> str | None:
    late = needy[network.first_starts[needy] > _last_moments(network, needy) + TOLERANCE]
    if not len(late):
        return None
    sooner = "raise speed" if instance.shifts is None else "begin work earlier"
    return (
        f"{_sensors(network, late)} would run out before a vehicle can be there. "
        f"{_remedy(instance, sooner, 'start with more energy')}."
    )


def _between_shifts(instance: ChargingSchedule, network: ScheduleNetwork) -> str | None:
    ends = rounds_and_ends(instance)[1]
    if not len(lost := np.argsort(ends, kind="stable")[: np.isfinite(ends).sum()]):
        return None
    is_late = ends[lost[0]] >= instance.horizon
    fate = "end below final_charge" if is_late else f"run out by {duration(ends[lost[0]], True)}"
    return (
        f"{_sensors(network, lost)} cannot last from one shift to the next visit. Even if it is filled as late as "
        f"a shift allows, the first would {fate}. {_remedy(instance, 'add a shift', 'use larger batteries')}."
    )


def _too_hungry(instance: ChargingSchedule, network: ScheduleNetwork, driving: float) -> str | None:
    """Charging, driving and refilling all take the vehicles' time."""
    needs, power = network.sure_needs, instance.charge_power
    if not (total := needs.sum()):
        return None
    is_needy, loads = needs > 0, network.load_after(network.trips, TOLERANCE)
    carrying = (network.trips[is_needy] * needs[is_needy] / loads[is_needy]).sum()
    driving = max(driving, carrying, network.trips[is_needy].max())
    rounds = math.ceil(total / loads[is_needy].max())
    # Without repeats, each vehicle's last refill may come after the horizon.
    each = network.end + instance.refill_time + TOLERANCE
    docking = (
        network.stop_time * np.ceil(needs[is_needy] / loads[is_needy] * (1 - LONG_SUM_ERROR)).sum()
    )
    other = driving + docking + rounds * instance.refill_time
    # With shifts, the refills may all fall between them.
    if instance.shifts is not None and total / power + other <= instance.vehicles * each:
        each, other = network.working_time, driving + docking
    if (total / power + other) * (1 - LONG_SUM_ERROR) <= instance.vehicles * each:
        return None
    ways = [f"use at least {math.ceil((total / power + other) / each)} vehicles"]
    if (spare := instance.vehicles * each - other) > 0:
        ways.append(f"raise charge_power to at least {rounded_up(total / spare):g} W")
    hungriest = _sensors(network, np.argsort(-needs)[: min(3, is_needy.sum())])
    return (
        f"the sensors need {total:,.0f} J, and most of all {hungriest}. Charging that takes "
        f"{duration(total / power)}, and driving and refilling at least {duration(other)}, which is more "
        f"than {counted(instance.vehicles, 'vehicle')} can do by the horizon. {_remedy(instance, *ways)}."
    )


def _too_many_at_once(
    instance: ChargingSchedule, network: ScheduleNetwork, needy: Ints
) -> str | None:
    """Sensors that run out so soon that no vehicle can reach two of them."""
    moments = _last_moments(network, needy)
    order = np.argsort(moments - network.first_starts[needy])[:_MOST_URGENT]
    urgent, moments = needy[order], moments[order]
    legs = network.travel.among(urgent)
    # A way through the station may be quicker.
    legs = (
        np.minimum(legs, network.ways_home[urgent, None] + network.ways[urgent]) + network.stop_time
    )
    is_too_late = network.first_starts[urgent, None] + legs > moments + 4 * TOLERANCE
    np.fill_diagonal(is_too_late, False)
    clashes = is_too_late & is_too_late.T
    for first in np.flatnonzero(clashes.sum(axis=1) >= instance.vehicles):
        group, others = [first], clashes[first].copy()
        while others.any():
            group.append(others.argmax())
            others &= clashes[group[-1]]
        if len(group) > instance.vehicles:
            return (
                f"{_sensors(network, np.sort(urgent[group]))} run out so soon that one vehicle cannot reach two "
                f"of them. {_remedy(instance, f'use at least {len(group)} vehicles', 'raise speed')}."
            )
    return None
