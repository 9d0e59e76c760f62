"""Fills a route greedily with the stops that charge the most weight for the time they take."""

import math

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.jit.kernels import routine
from wrsnopt.jit.structs import Struct
from wrsnopt.problems.charging_path.kernels.data import PathData
from wrsnopt.problems.charging_path.kernels.tour import NOBODY, Tour, assign, mend, open_stop


class StopInserter(Struct):
    by_closing: Ints
    """Each site's passes, in the order in which they close."""
    least_cost: float
    """Added to the time of every stop, so that free ones have a finite ratio."""
    waiting_cost: float = 1.0
    """The part of a wait that counts as time taken."""
    greed: float = 1.0
    """The power to which a stop's weight is raised."""
    noise: float = 0.0
    candidates: Ints
    ratios: Floats
    biases: Floats
    position: int = 0
    time: float = 0.0


@routine
def fill(
    tour: Tour, data: PathData, inserter: StopInserter, rng: np.random.Generator, most: int
) -> None:
    """Add at most `most` stops. A site's ratio is computed again only when it is the best."""
    sites, ratios, count = inserter.candidates, inserter.ratios, 0
    _take_on_passers(tour, data)
    for site in range(data.sites):
        ratio = _best_stop(tour, data, inserter, site)
        if ratio > 0:
            inserter.biases[site] = 1 - inserter.noise * rng.random()
            sites[count], ratios[count] = site, ratio * inserter.biases[site]
            count += 1
    while count > 0 and most > 0:
        best, runner_up = 0, 0.0
        for k in range(1, count):
            runner_up = max(runner_up, min(ratios[k], ratios[best]))
            best = k if ratios[k] > ratios[best] else best
        site = sites[best]
        ratios[best] = _best_stop(tour, data, inserter, site) * inserter.biases[site]
        if ratios[best] == 0:
            count -= 1
            sites[best], ratios[best] = sites[count], ratios[count]
        elif ratios[best] >= runner_up:
            add_stop(tour, data, inserter.position, site, inserter.time)
            most -= 1
    _take_on_passers(tour, data)


@routine
def add_stop(tour: Tour, data: PathData, at: int, site: int, time: float) -> None:
    """A stop for all the uncharged sensors in range at that time. Later stops may fall out."""
    open_stop(tour, at, site)
    for k in range(data.first_pass[site], data.first_pass[site + 1]):
        if data.opens[k] <= time <= data.closes[k] and tour.stop_of[data.sensors[k]] == NOBODY:
            assign(tour, data, at, k)
    mend(tour, data)


@routine
def _take_on_passers(tour: Tour, data: PathData) -> None:
    """Let each stop also charge whoever is in range at its earliest time."""
    before = tour.value
    for at in range(1, tour.length + 1):
        site, time = tour.places[at], tour.earliest[at]
        for k in range(data.first_pass[site], data.first_pass[site + 1]):
            if data.opens[k] > time:
                break
            if data.closes[k] >= time and tour.stop_of[data.sensors[k]] == NOBODY:
                assign(tour, data, at, k)
    if tour.value > before:
        mend(tour, data)


@routine
def _best_stop(tour: Tour, data: PathData, inserter: StopInserter, site: int) -> float:
    """The best ratio of a new stop at the site, or 0. Leaves its position and time in `inserter`."""
    opens, closes = math.inf, -math.inf
    for k in range(data.first_pass[site], data.first_pass[site + 1]):
        if tour.stop_of[data.sensors[k]] == NOBODY:
            opens, closes = min(opens, data.opens[k]), max(closes, data.closes[k])
    best, inward, outward = 0.0, data.lags_to[site], data.lags[site]
    for at in range(1, tour.length + 2):
        before, after = tour.places[at - 1], tour.places[at]
        arrival = tour.earliest[at - 1] + inward[before]
        if arrival > closes:
            break
        last = tour.latest[at] - outward[after]
        if max(arrival, opens) <= last:
            detour = max(0.0, inward[before] + outward[after] - data.lags[before, after])
            ratio, time = _best_time(tour, data, inserter, site, arrival, last, detour)
            if ratio > best:
                best, inserter.position, inserter.time = ratio, at, time
    return best


@routine
def _best_time(
    tour: Tour,
    data: PathData,
    inserter: StopInserter,
    site: int,
    arrival: float,
    last: float,
    detour: float,
) -> tuple[float, float]:
    """Sweep over the openings, with the weight of the uncharged sensors that are in range."""
    best, best_time, weight, closed = 0.0, arrival, 0.0, data.first_pass[site]
    for k in range(data.first_pass[site], data.first_pass[site + 1]):
        if data.opens[k] > last:
            break
        if data.closes[k] < arrival or tour.stop_of[data.sensors[k]] != NOBODY:
            continue
        time = max(arrival, data.opens[k])
        weight += data.weights[data.sensors[k]]
        while data.closes[inserter.by_closing[closed]] < time:
            gone = inserter.by_closing[closed]
            if data.closes[gone] >= arrival and tour.stop_of[data.sensors[gone]] == NOBODY:
                weight -= data.weights[data.sensors[gone]]
            closed += 1
        cost = inserter.least_cost + detour + inserter.waiting_cost * (time - arrival)
        ratio = weight * (1 + inserter.greed * (weight - 1)) / cost
        if ratio > best:
            best, best_time = ratio, time
    return best, best_time
