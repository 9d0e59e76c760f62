"""The vehicle's state from one sensor to the next: the decoder of every compiled method."""

import math
from typing import NamedTuple

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.core.kernels import routine
from wrsnopt.core.structs import Struct

X, Y, HOME, RUNS_OUT, FULL_BASE, FULL_RATE, BALANCE_BASE, BALANCE_RATE, EXTENSION = range(9)


class Fleet(Struct):
    """Everything is in seconds: distances as driving, energies as driving or charging."""

    count: int
    sensors: Floats
    """A row for each sensor, then one for the station. A stay is the least of
    FULL_BASE + FULL_RATE · now and BALANCE_BASE + BALANCE_RATE · extended, and at least 0."""
    most_driving: float
    most_charging: float
    travel_power: float
    charge_power: float
    carried: float
    """Joules for each round."""
    is_efficiency: bool
    mean_wait: float
    """From the requests to time 0."""
    keeps_limits: bool = True
    """If not, rounds end only where they are told to, and an overrun counts as lateness."""


class State(NamedTuple):
    """As the vehicle leaves a sensor."""

    now: float
    extended: float
    """The lifetime that all the charging so far has added."""
    round_driving: float
    round_charging: float
    rounds: float
    arrivals: float
    """Their sum."""
    charging: float
    first_out: float
    """When the first of the visited sensors runs out."""
    late: float
    """Above 0 if the cycle is infeasible: the seconds by which it breaks its limits."""


@routine
def at_station() -> State:
    return State(0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, math.inf, 0.0)


@routine
def leg(fleet: Fleet, origin: int, goal: int) -> float:
    sensors = fleet.sensors
    return math.sqrt(
        (sensors[origin, X] - sensors[goal, X]) ** 2 + (sensors[origin, Y] - sensors[goal, Y]) ** 2
    )


@routine
def stay_at(fleet: Fleet, sensor: int, now: float, extended: float) -> float:
    """Never falls as time goes by or others are charged, which the bounds rely on."""
    row = fleet.sensors[sensor]
    balance = row[BALANCE_BASE] + row[BALANCE_RATE] * extended
    return min(row[FULL_BASE] + row[FULL_RATE] * now, max(0.0, balance))


@routine
def _overrun(fleet: Fleet, state: State, at: int) -> float:
    """Of the round, if it ends here."""
    driving = state.round_driving + fleet.sensors[at, HOME]
    return max(0.0, driving - fleet.most_driving) + max(
        0.0, state.round_charging - fleet.most_charging
    )


@routine
def visit(fleet: Fleet, state: State, at: int, sensor: int, breaks: bool) -> State:
    """Go on to the sensor: by way of the station if told to, or if the round could not take it."""
    row, driving = fleet.sensors[sensor], leg(fleet, at, sensor)
    now, rounds, late = state.now + driving, state.rounds, state.late
    stay = stay_at(fleet, sensor, now, state.extended)
    driving, charging = state.round_driving + driving, state.round_charging + stay
    is_over = driving + row[HOME] > fleet.most_driving or charging > fleet.most_charging
    if breaks or (is_over and fleet.keeps_limits):
        now, rounds = state.now + fleet.sensors[at, HOME] + row[HOME], rounds + (at < fleet.count)
        driving = row[HOME]
        charging = stay = stay_at(fleet, sensor, now, state.extended)
        late += _overrun(fleet, state, at)
    extension = row[EXTENSION] * stay
    return State(
        now + stay,
        state.extended + extension,
        driving,
        charging,
        rounds,
        state.arrivals + now,
        state.charging + stay,
        min(state.first_out, row[RUNS_OUT] + extension),
        late + max(0.0, now - row[RUNS_OUT]),
    )


@routine
def energy_objective(fleet: Fleet, driving: float, charging: float, rounds: float) -> float:
    delivered = fleet.charge_power * charging
    spent = delivered + fleet.travel_power * driving
    if fleet.is_efficiency:
        return delivered / spent if spent > 0 else 0.0
    return spent / (rounds * fleet.carried)


@routine
def outcome(fleet: Fleet, state: State, at: int) -> tuple[float, float, float]:
    """After the way home: the energy objective, the mean delay, and the lateness."""
    end = state.now + fleet.sensors[at, HOME]
    return (
        energy_objective(fleet, end - state.charging, state.charging, state.rounds),
        state.arrivals / fleet.count + fleet.mean_wait,
        state.late + _overrun(fleet, state, at) + max(0.0, end - state.first_out),
    )


@routine
def save(states: Floats, position: int, state: State) -> None:
    for field in range(len(state)):
        states[position, field] = state[field]


@routine
def load(states: Floats, position: int) -> State:
    s = states[position]
    return State(s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7], s[8])


@routine
def settle(fleet: Fleet, order: Ints, breaks: Bools, states: Floats, first: int) -> State:
    """Drive from a position on. Saves the state before each visit, and the breaks that were made."""
    state = load(states, first) if first else at_station()
    for position in range(first, fleet.count):
        save(states, position, state)
        at, rounds = order[position - 1] if position else fleet.count, state.rounds
        state = visit(fleet, state, at, order[position], breaks[position])
        breaks[position] = state.rounds > rounds
    return state
