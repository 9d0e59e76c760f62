"""Drives the annealing kernel through its cycles, and offers what it finds."""

import itertools
import math
from functools import partial

import numpy as np

from wrsnopt.problems.charging_path.algorithms.network import PathNetwork, Route
from wrsnopt.problems.charging_path.kernels.data import PathData
from wrsnopt.problems.charging_path.kernels.insertion import StopInserter
from wrsnopt.problems.charging_path.kernels.moves import RouteAnnealing, anneal
from wrsnopt.problems.charging_path.kernels.tour import NOBODY, Tour
from wrsnopt.runtime.cooling import CoolingSchedule, SearchOptions
from wrsnopt.runtime.pacing import Task
from wrsnopt.runtime.run import Run

# Temperatures, as fractions of the root of an average stop's weight: about its random variation.
_HOT, _COLD = 0.8, 0.1
# Cycles take turns at valuing saved time at these fractions of the route's weight per second.
_TIME_VALUES = (0.6, 0.2)
_LARGEST_RUIN = 10


def searching(network: PathNetwork, run: Run, options: SearchOptions) -> Task:
    rng = run.rng.spawn(1)[0]
    data, unit = _with_mean_weight_one(network.data)
    start = network.route(run.plan) if run.plan else []
    annealing = RouteAnnealing(
        data=data,
        inserter=_inserter(network),
        current=_tour(network, data, start),
        trial=_tour(network, data, []),
        best=_tour(network, data, []),
        largest_ruin=_LARGEST_RUIN,
    )
    schedule = CoolingSchedule(run, options, first=60, patience=20_000 * data.sites)
    offered = 0.0
    for moves, time_value in zip(schedule.cycles(), itertools.cycle(_TIME_VALUES)):
        best = annealing.best
        annealing.temperature = _HOT * math.sqrt(best.value / max(best.length, 1))
        annealing.cooling = (_COLD / _HOT) ** (1 / moves)
        annealing.time_value = time_value * best.value / data.horizon
        for _ in schedule.pace.slices(partial(anneal, annealing, rng), moves):
            if best.value > offered:
                offered, stops = best.value, slice(1, best.length + 1)
                route = zip(best.places[stops].tolist(), best.earliest[stops].tolist(), strict=True)
                run.offer_soon(offered * unit, partial(network.plan, list(route)))
                schedule.note_improvement()
            yield None


def _with_mean_weight_one(data: PathData) -> tuple[PathData, float]:
    unit = float(data.weights.mean())
    return data.replace(weights=data.weights / unit), unit


def _inserter(network: PathNetwork) -> StopInserter:
    data = network.data
    return StopInserter(
        by_closing=np.lexsort((data.closes, network.pass_sites)),
        least_cost=1e-3 * data.horizon,
        candidates=np.zeros(data.sites, dtype=np.int64),
        ratios=np.zeros(data.sites),
        biases=np.zeros(data.sites),
    )


def _tour(network: PathNetwork, data: PathData, route: Route) -> Tour:
    """Each stop of the route with its new sensors. The kernel sets the times."""
    sensors = len(data.weights)
    tour = Tour(
        names=np.full(sensors + 3, NOBODY),
        places=np.full(sensors + 3, data.sites),
        opens=np.zeros(sensors + 3),
        closes=np.zeros(sensors + 3),
        earliest=np.zeros(sensors + 3),
        latest=np.zeros(sensors + 3),
        stop_of=np.full(sensors, NOBODY),
        next_member=np.full(sensors, NOBODY),
    )
    for site, time in route:
        passes = network.passes_at(site, time)
        passes = passes[tour.stop_of[data.sensors[passes]] == NOBODY]
        if len(members := data.sensors[passes]):
            at = tour.length = tour.length + 1
            tour.names[at] = tour.stop_of[members] = members[0]
            tour.next_member[members[:-1]] = members[1:]
            tour.places[at], tour.earliest[at] = site, time
            tour.opens[at], tour.closes[at] = (
                data.opens[passes].max(),
                data.closes[passes].min(),
            )
            tour.value += data.weights[members].sum()
    tour.driving = data.horizon
    return tour
