"""Evaluates orders of the sensors, for the paper's two methods and for starting plans."""

import math

import numpy as np

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.core.kernels import kernel
from wrsnopt.problems.charging_rounds.kernels.archive import Archive, consider
from wrsnopt.problems.charging_rounds.kernels.driving import (
    RUNS_OUT,
    Fleet,
    at_station,
    leg,
    outcome,
    settle,
    visit,
)


@kernel
def decode(
    fleet: Fleet, archive: Archive, orders: Ints, breaks: Bools, states: Floats, results: Floats
) -> None:
    """Step 5 of Algorithm 1: a round ends where `breaks` says, or where it has to."""
    for row in range(len(orders)):
        result = outcome(fleet, settle(fleet, orders[row], breaks[row], states, 0), orders[row, -1])
        consider(archive, orders[row], breaks[row], result)
        results[row, 0], results[row, 1], results[row, 2] = result


@kernel
def walk_ant(
    fleet: Fleet, trail: Floats, powers: Floats, greed: float, order: Ints, rng: np.random.Generator
) -> None:
    """Eq. 19, in logarithms. `order` comes with the ant's first sensor in place."""
    state, at = at_station(), fleet.count
    for position in range(fleet.count):
        pick = position
        if position and rng.random() > greed:
            pick += int(rng.random() * (fleet.count - position))
        elif position:
            best = -math.inf
            for k in range(position, fleet.count):
                seconds = leg(fleet, at, order[k])
                lifetime = fleet.sensors[order[k], RUNS_OUT] - state.now - seconds
                appeal = powers[0] * trail[at, order[k]] - powers[1] * math.log(max(seconds, 1e-12))
                appeal -= powers[2] * math.log(max(lifetime, 1e-12))
                if appeal > best:
                    pick, best = k, appeal
        order[position], order[pick] = order[pick], order[position]
        state, at = visit(fleet, state, at, order[position], False), order[position]
