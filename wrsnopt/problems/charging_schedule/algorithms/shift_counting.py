"""How many rounds each sensor needs, because no round outlasts its shift."""

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.memo import once_per_instance
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.problems.charging_schedule.algorithms.network import network_of
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule

_MOST_STEPS = 5_000


@once_per_instance
def rounds_and_ends(instance: ChargingSchedule) -> tuple[Floats, Floats]:
    """Without outages: the fewest rounds that visit each sensor, and when it must run out, or infinity.

    Let r be the latest time until which k rounds can keep the sensor alive. The next must begin a stay by r. It
    adds at most one load, and leaves at most a full battery in time to be home. The last shift that begins
    early enough is best for both, and a later r is never worse. So this greedy choice bounds every plan.
    """
    network, count = network_of(instance), len(instance.sensors)
    rounds, ends = np.zeros(count), np.full(count, np.inf)
    if instance.shifts is None or instance.allows_outages or not len(network.shifts):
        return rounds, ends
    loads = network.load_after(network.trips, TOLERANCE)
    drains, wanted = network.actual, network.actual.used_by(instance.horizon) + network.reserves
    supplies = network.levels + network.allowances  # what each sensor can have had, from time 0
    is_left = loads > 0
    for _ in range(_MOST_STEPS):
        if not (is_left := is_left & (supplies < wanted)).any():
            break
        reach = np.minimum(drains.moments(supplies), instance.horizon)
        last_departures = reach - network.ways - network.stop_time + 4 * TOLERANCE
        shift = network.shifts[:, 0].searchsorted(last_departures, "right") - 1
        leaves = np.maximum(0.0, network.shifts[shift, 1] - network.ways_home + 4 * TOLERANCE)
        full = drains.used_by(leaves) + network.capacities + network.allowances
        further = np.where(shift >= 0, np.minimum(full, supplies + loads), 0.0)
        is_stuck = is_left & (further <= supplies)
        ends[is_stuck], is_left = reach[is_stuck], is_left & ~is_stuck
        supplies, rounds = np.where(is_left, further, supplies), rounds + is_left
    return rounds, ends
