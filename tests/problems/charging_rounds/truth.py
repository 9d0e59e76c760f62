"""Small instances whose limits bind, and their fronts by brute force."""

import itertools
from functools import cache

import numpy as np

import wrsnopt
from wrsnopt.core import fronts
from wrsnopt.problems.charging_rounds.check import Replay

RULES = list(
    itertools.product(["full", "balance", "balance-guarded"], ["utilization", "efficiency"])
)


def tight(seed, rule, sensors):
    """Request times, uneven batteries, and limits low enough that each kind binds somewhere."""
    rng = np.random.default_rng(seed)
    fields = {
        "charging": rule[0],
        "energy_objective": rule[1],
        "max_drain": 3,
        "request_spread": 500,
    }
    data = wrsnopt.generate(
        "charging-rounds", seed, sensors=sensors, feasible=False, **fields
    ).to_dict()
    for sensor in data["sensors"]:
        sensor["energy"] = min(6000, 540 + sensor["drain"] * rng.uniform(700, 5000))
    limits = {
        "charge_energy": rng.choice([7000, 20_000]),
        "travel_energy": rng.choice([18_000, 30_000]),
    }
    return wrsnopt.read(data | limits | {"battery_max": 6000})


@cache
def brute_force(instance):
    points = []
    for order in itertools.permutations(sensor.id for sensor in instance.sensors):
        for cuts in itertools.product([False, True], repeat=len(order) - 1):
            ends = [0, *(k for k, cut in enumerate(cuts, 1) if cut), len(order)]
            replay = Replay(instance, [order[a:b] for a, b in itertools.pairwise(ends)])
            points += [] if replay.faults else [(replay.energy_objective, replay.mean_delay)]
    return [points[k] for k in fronts.undominated(points)]
