"""Ruin and recreate under simulated annealing."""

import math

import numpy as np

from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct
from wrsnopt.problems.charging_path.kernels.data import PathData
from wrsnopt.problems.charging_path.kernels.insertion import StopInserter, add_stop, fill
from wrsnopt.problems.charging_path.kernels.tour import (
    NOBODY,
    Tour,
    copy_tour,
    mend,
    reverse,
    vacate,
)

_MOST_NEW_STOPS = 100


class RouteAnnealing(Struct):
    data: PathData
    inserter: StopInserter
    current: Tour
    trial: Tour
    best: Tour
    temperature: float = 0.0
    cooling: float = 1.0
    time_value: float = 0.0
    """The weight that a second less of driving is worth, since it may be used later."""
    largest_ruin: int = 1


@kernel
def anneal(annealing: RouteAnnealing, rng: np.random.Generator, moves: int) -> int:
    data, inserter, trial, current = (
        annealing.data,
        annealing.inserter,
        annealing.trial,
        annealing.current,
    )
    for _ in range(moves):
        annealing.temperature *= annealing.cooling
        copy_tour(current, trial)
        _disturb(annealing, rng)
        inserter.waiting_cost, inserter.greed = rng.random(), rng.random()
        inserter.noise = rng.random()
        fill(trial, data, inserter, rng, _MOST_NEW_STOPS)
        gain = (
            trial.value - current.value + annealing.time_value * (current.driving - trial.driving)
        )
        if gain >= annealing.temperature * math.log(1 - rng.random()):
            copy_tour(trial, current)
        if trial.value > annealing.best.value * (1 + 1e-9):
            copy_tour(trial, annealing.best)
    return moves


@routine
def _disturb(annealing: RouteAnnealing, rng: np.random.Generator) -> None:
    tour, data, kind = annealing.trial, annealing.data, rng.random()
    if tour.length > 0:
        size = 1 + int(rng.random() ** 2 * min(tour.length, annealing.largest_ruin))
        if kind < 0.4:
            _vacate_string(tour, data, _position(tour, rng), size, rng)
        elif kind < 0.6:
            _vacate_around(tour, data, size, rng)
        elif kind < 0.7:
            for _ in range(1 + size // 2):
                vacate(tour, data, _position(tour, rng))
        elif kind < 0.85:
            _reorder(tour, data, rng)
    mend(tour, data)
    if kind >= 0.85 or rng.random() < 0.25:
        _force_stop(tour, data, rng)


@routine
def _position(tour: Tour, rng: np.random.Generator) -> int:
    return 1 + int(rng.random() * tour.length)


@routine
def _vacate_string(
    tour: Tour, data: PathData, at: int, size: int, rng: np.random.Generator
) -> None:
    first = at - int(rng.random() * size)
    for position in range(max(1, first), min(tour.length + 1, first + size)):
        vacate(tour, data, position)


@routine
def _vacate_around(tour: Tour, data: PathData, size: int, rng: np.random.Generator) -> None:
    """Two strings that come near each other, so that they can trade stops."""
    at = _position(tour, rng)
    _vacate_string(tour, data, at, 1 + size // 2, rng)
    _vacate_string(tour, data, _near(tour, data, at, rng), 1 + size // 2, rng)


@routine
def _near(tour: Tour, data: PathData, at: int, rng: np.random.Generator) -> int:
    """A stop close by in space, and not next in the route."""
    nearest, least, lags = at, math.inf, data.lags_to[tour.places[at]]
    for other in range(1, tour.length + 1):
        if abs(other - at) > 1 and lags[tour.places[other]] < least and rng.random() < 0.5:
            nearest, least = other, lags[tour.places[other]]
    return nearest


@routine
def _reorder(tour: Tour, data: PathData, rng: np.random.Generator) -> None:
    """Reverse a stretch, or exchange its two parts. Stops that no longer fit fall out later."""
    at = _position(tour, rng)
    other = _near(tour, data, at, rng)
    first, last = min(at, other), max(at, other)
    first += rng.random() < 0.5
    reverse(tour, first, last)
    if rng.random() < 0.6:
        cut = first + int(rng.random() * (last - first))
        reverse(tour, first, cut if cut <= last else last)
        reverse(tour, cut + 1, last)


@routine
def _force_stop(tour: Tour, data: PathData, rng: np.random.Generator) -> None:
    """Charge some uncharged sensor, whatever has to make way."""
    passing = int(rng.random() * len(data.opens))
    if tour.stop_of[data.sensors[passing]] != NOBODY:
        return
    site = 0
    while data.first_pass[site + 1] <= passing:
        site += 1
    opens, closes = data.opens[passing], data.closes[passing]
    time, at = opens + rng.random() * (closes - opens), 1
    while at <= tour.length and tour.earliest[at] + data.lags[tour.places[at], site] <= time:
        at += 1
    arrival = tour.earliest[at - 1] + data.lags[tour.places[at - 1], site]
    add_stop(tour, data, at, site, max(arrival, opens))
