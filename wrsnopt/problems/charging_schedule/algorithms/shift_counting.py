"""How many rounds each sensor needs, because no round outlasts its shift."""

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.instance import once_per_instance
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
    if instance.shifts is None or instance.outage_cost is not None or not len(network.shifts):
        return rounds, ends
    loads = network.load_after(network.trips, TOLERANCE)
    left = np.flatnonzero((network.drains > 0) & (loads > 0))
    drains, slack = network.drains[left], np.zeros(count)
    slack[left] = network.allowances[left] / drains + 4 * TOLERANCE
    reach, lives, gains, targets = np.zeros((4, count))
    reach[left], lives[left], gains[left], targets[left] = (
        joules[left] / drains
        for joules in (network.levels, network.capacities, loads, network.reserves)
    )
    reach, targets = reach + slack, targets + instance.horizon
    for _ in range(_MOST_STEPS):
        if not len(left := left[reach[left] < targets[left]]):
            break
        last_departures = reach[left] - network.ways[left] - network.stop_time
        shift = network.shifts[:, 0].searchsorted(last_departures, "right") - 1
        full = network.shifts[shift, 1] - network.ways_home[left] + lives[left] + slack[left]
        further = np.where(shift >= 0, np.minimum(full, reach[left] + gains[left]), 0.0)
        is_stuck = further <= reach[left]
        ends[left[is_stuck]] = reach[left[is_stuck]]
        reach[left] = further
        rounds[left := left[~is_stuck]] += 1
    return rounds, ends
