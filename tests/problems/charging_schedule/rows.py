"""A plan in the terms of the bounds' LPs."""

import itertools
from collections import Counter

import numpy as np

from tests.problems.charging_schedule.truth import seconds_off
from wrsnopt.problems.charging_schedule.algorithms.network import network_of


def in_the_lp(instance, sensors, plan):
    """How often the plan drives each arc, and its slacks. The time until the next stop is spent at a place."""
    network, size = network_of(instance), len(sensors) + 1
    numbers = {network.ids[sensor]: k for k, sensor in enumerate(sensors)}
    arcs, times = Counter(), np.zeros(size)
    for trip in plan.rounds:
        stops = [stop for stop in trip.stops if stop.stay and stop.sensor in numbers]
        way = [size - 1, *(numbers[stop.sensor] for stop in stops), size - 1]
        arcs.update((a, b) for a, b in itertools.pairwise(way) if a != b)
        for stop, following in itertools.zip_longest(stops, stops[1:]):
            times[numbers[stop.sensor]] += following.start - stop.start if following else stop.stay
    times[-1] = instance.vehicles * instance.horizon - times.sum()
    needs = np.append(network.bounded_needs[sensors], 0)
    lost = np.append((seconds_off(instance, plan) * network.last_drains)[sensors], 0)
    lost = np.minimum(lost, needs) * instance.allows_outages
    idle = (times - (needs - lost) / instance.charge_power) / instance.horizon
    return arcs, np.append(lost / network.capacities[sensors].max(), idle)
