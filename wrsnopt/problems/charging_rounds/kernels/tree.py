"""Enumerates orders and round breaks depth first, and cuts what cannot add to the front."""

import math
from typing import Any

from numpy.typing import NDArray

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct
from wrsnopt.problems.charging_rounds.kernels.archive import Archive, consider, is_dominated
from wrsnopt.problems.charging_rounds.kernels.driving import (
    BALANCE_BASE,
    BALANCE_RATE,
    EXTENSION,
    FULL_BASE,
    FULL_RATE,
    RUNS_OUT,
    RoundsData,
    VehicleState,
    at_station,
    energy_objective,
    load,
    outcome,
    save,
    stay_at,
    visit,
)
from wrsnopt.problems.charging_rounds.kernels.tables import (
    ARRIVALS,
    DRIVEN_ARRIVALS,
    DRIVING,
    ROUND_DRIVING,
    ROUNDS,
)

_ROUNDING = 1e-9


class CycleTree(Struct):
    data: RoundsData
    archive: Archive
    tables: NDArray[Any]
    by_emptiness: Ints
    """The sensors by falling time since they were full: the order in which filling takes longest."""
    first: int = 0
    second: int = 0
    """The cycles of this branch begin with these sensors."""
    depth: int = 0
    remaining: int
    choices: Ints
    """At each depth, the next to try: twice the sensor, plus 1 for a break before it."""
    order: Ints
    breaks: Bools
    states: Floats
    stays: Floats


@kernel
def explore(tree: CycleTree, most_steps: int) -> int:
    data, order = tree.data, tree.order
    for step in range(most_steps):
        depth = tree.depth
        if depth < 0:
            return step
        choice = tree.choices[depth]
        allowed = tree.remaining if depth > 1 else 1 << (tree.second if depth else tree.first)
        while choice < 2 * data.count and not allowed >> (choice >> 1) & 1:
            choice += 2
        if choice >= 2 * data.count:
            tree.depth -= 1
            tree.remaining |= 1 << order[depth - 1] if depth else 0
            continue
        before, at = (
            (load(tree.states, depth), order[depth - 1]) if depth else (at_station(), data.count)
        )
        sensor = order[depth] = choice >> 1
        state = visit(data, before, at, sensor, choice & 1 == 1)
        tree.breaks[depth] = state.rounds > before.rounds
        tree.choices[depth] = 2 * sensor + 2 if tree.breaks[depth] or not depth else choice + 1
        remaining = tree.remaining ^ 1 << sensor
        if remaining == 0:
            consider(tree.archive, order, tree.breaks, outcome(data, state, sensor))
        elif state.late == 0 and _is_promising(tree, state, sensor, remaining):
            save(tree.states, depth + 1, state)
            tree.depth, tree.remaining, tree.choices[depth + 1] = depth + 1, remaining, 0
    return most_steps


@routine
def _is_promising(tree: CycleTree, state: VehicleState, at: int, remaining: int) -> bool:
    data, entry, stays = tree.data, tree.tables[remaining, at], tree.stays
    size, charging, queueing = 0, 0.0, 0.0
    for sensor in tree.by_emptiness:
        if remaining >> sensor & 1:
            if state.now > data.sensors[sensor, RUNS_OUT]:
                return False
            stays[size] = stay_at(data, sensor, state.now, state.extended)
            for other in range(size):
                queueing += min(stays[other], stays[size])
            charging += stays[size]
            size += 1
    if state.now + entry[DRIVING] + charging > state.first_out + _ROUNDING:
        return False
    arrivals = (
        state.arrivals + size * state.now + max(entry[ARRIVALS], entry[DRIVEN_ARRIVALS] + queueing)
    )
    delay = arrivals / data.count + data.mean_wait
    is_short = state.round_driving + entry[ROUND_DRIVING] > data.most_driving + _ROUNDING
    by_charging = math.ceil((state.round_charging + charging) / data.most_charging - _ROUNDING) - 1
    fewest = max(int(entry[ROUNDS]) + int(is_short), by_charging)
    for more in range(size if data.is_efficiency else fewest, size + 1):
        most = min(
            (1 + more) * data.most_driving - state.round_driving, state.first_out - state.now
        )
        low = float(entry[DRIVING])
        # More driving lowers efficiency but lengthens stays, so its range is bounded in pieces.
        for piece in range(0 if data.is_efficiency else 3, 4):
            high = entry[DRIVING] + (most - entry[DRIVING]) * 0.25 ** (3 - piece)
            room = (1 + more) * data.most_charging - state.round_charging
            charged = state.charging + min(room, _most_charging(tree, state, remaining, high))
            driven = state.now - state.charging + (low if data.is_efficiency else high)
            energy = energy_objective(data, driven, charged, state.rounds + more)
            if not is_dominated(tree.archive, energy, delay):
                return True
            low = high
    return False


@routine
def _most_charging(tree: CycleTree, state: VehicleState, remaining: int, driving: float) -> float:
    """As if all the driving came first, then the stays that balance limits, then those that fill up."""
    sensors, start, extended, end = tree.data.sensors, state.now + driving, 1e300, 0.0
    for _ in range(3):
        end, filling, gained = start, 0, state.extended
        for sensor in tree.by_emptiness:
            if remaining >> sensor & 1:
                row = sensors[sensor]
                balance = max(0.0, row[BALANCE_BASE] + row[BALANCE_RATE] * extended)
                if balance <= row[FULL_BASE] + row[FULL_RATE] * start:
                    end, gained = end + balance, gained + row[EXTENSION] * balance
                else:
                    filling |= 1 << sensor
        for sensor in tree.by_emptiness:
            if filling >> sensor & 1:
                end += sensors[sensor, FULL_BASE] + sensors[sensor, FULL_RATE] * end
        for sensor in tree.by_emptiness:
            if filling >> sensor & 1:
                gained += sensors[sensor, EXTENSION] * stay_at(tree.data, sensor, end, extended)
        extended = gained
    return end - start
