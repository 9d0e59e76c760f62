"""Drives the annealing kernel through its cycles, and offers what it finds."""

import itertools
import math
from functools import partial

import numpy as np

from wrsnopt.core.cooling import Schedule, SearchOptions
from wrsnopt.core.pacing import Task
from wrsnopt.core.run import Run
from wrsnopt.problems.charging_path.algorithms.network import Network, Route
from wrsnopt.problems.charging_path.kernels.course import Course
from wrsnopt.problems.charging_path.kernels.insertion import Filler
from wrsnopt.problems.charging_path.kernels.moves import Walk, anneal
from wrsnopt.problems.charging_path.kernels.tour import NOBODY, Tour

# Temperatures, as fractions of the root of an average stop's weight: about its random variation.
_HOT, _COLD = 0.8, 0.1
# Cycles take turns at valuing saved time at these fractions of the route's weight per second.
_TIME_VALUES = (0.6, 0.2)
_LARGEST_RUIN = 10


def searching(network: Network, run: Run, options: SearchOptions) -> Task:
    rng = run.rng.spawn(1)[0]
    course, unit = _with_mean_weight_one(network.course)
    start = network.route(run.plan) if run.plan else []
    walk = Walk(
        course=course,
        filler=_filler(network),
        current=_tour(network, course, start),
        trial=_tour(network, course, []),
        best=_tour(network, course, []),
        largest_ruin=_LARGEST_RUIN,
    )
    schedule = Schedule(run, options, first=60, patience=20_000 * course.sites)
    offered = 0.0
    for moves, time_value in zip(schedule.cycles(), itertools.cycle(_TIME_VALUES)):
        best = walk.best
        walk.temperature = _HOT * math.sqrt(best.value / max(best.length, 1))
        walk.cooling = (_COLD / _HOT) ** (1 / moves)
        walk.time_value = time_value * best.value / course.horizon
        for _ in schedule.pace.slices(partial(anneal, walk, rng), moves):
            if best.value > offered:
                offered, stops = best.value, slice(1, best.length + 1)
                route = zip(best.places[stops].tolist(), best.earliest[stops].tolist(), strict=True)
                run.offer_soon(offered * unit, partial(network.plan, list(route)))
                schedule.note_improvement()
            yield None


def _with_mean_weight_one(course: Course) -> tuple[Course, float]:
    unit = float(course.weights.mean())
    return course.replace(weights=course.weights / unit), unit


def _filler(network: Network) -> Filler:
    course = network.course
    return Filler(
        by_closing=np.lexsort((course.closes, network.pass_sites)),
        least_cost=1e-3 * course.horizon,
        candidates=np.zeros(course.sites, dtype=np.int64),
        ratios=np.zeros(course.sites),
        biases=np.zeros(course.sites),
    )


def _tour(network: Network, course: Course, route: Route) -> Tour:
    """Each stop of the route with its new sensors. The kernel sets the times."""
    sensors = len(course.weights)
    tour = Tour(
        names=np.full(sensors + 3, NOBODY),
        places=np.full(sensors + 3, course.sites),
        opens=np.zeros(sensors + 3),
        closes=np.zeros(sensors + 3),
        earliest=np.zeros(sensors + 3),
        latest=np.zeros(sensors + 3),
        stop_of=np.full(sensors, NOBODY),
        next_member=np.full(sensors, NOBODY),
    )
    for site, time in route:
        passes = network.passes_at(site, time)
        passes = passes[tour.stop_of[course.sensors[passes]] == NOBODY]
        if len(members := course.sensors[passes]):
            at = tour.length = tour.length + 1
            tour.names[at] = tour.stop_of[members] = members[0]
            tour.next_member[members[:-1]] = members[1:]
            tour.places[at], tour.earliest[at] = site, time
            tour.opens[at], tour.closes[at] = (
                course.opens[passes].max(),
                course.closes[passes].min(),
            )
            tour.value += course.weights[members].sum()
    tour.driving = course.horizon
    return tour
