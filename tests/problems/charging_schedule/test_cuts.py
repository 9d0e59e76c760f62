"""Every row of the bound's LP holds for the plans that the checker accepts."""

import itertools
from collections import Counter

import numpy as np
import pytest

import wrsnopt
from tests.problems.charging_schedule.truth import awkward, in_the_field, seconds_off
from wrsnopt.problems.charging_schedule.algorithms.capacity_lp import FLEET_ROWS, CapacityLp
from wrsnopt.problems.charging_schedule.algorithms.cuts import cuts_of
from wrsnopt.problems.charging_schedule.algorithms.network import network_of
from wrsnopt.problems.charging_schedule.algorithms.relaxation import Relaxation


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
    lost = np.minimum(lost, needs) * (instance.outage_cost is not None)
    idle = (times - (needs - lost) / instance.charge_power) / instance.horizon
    return arcs, np.append(lost / network.capacities[sensors].max(), idle)


@pytest.mark.parametrize("make", [awkward, in_the_field])
def test_no_cut_and_no_fleet_row_removes_a_plan(make):
    tight = 0
    for seed in range(30):
        network, rng = network_of(instance := make(seed, 4)), np.random.default_rng(seed)
        if not len(sensors := np.flatnonzero((network.bounded_needs > 0) & (network.loads > 0))):
            continue
        lp = CapacityLp(instance, sensors)
        results = [
            wrsnopt.solve(instance, "search", iterations=300),
            wrsnopt.solve(instance, "edf"),
        ]
        for plan in (result.plan for result in results if result.plan):
            arcs, slacks = in_the_lp(instance, sensors, plan)
            assert (slacks >= lp._lower - 1e-6).all()
            seconds = sum(count * lp.legs[arc] for arc, count in arcs.items())
            rounds = sum(count for (a, _), count in arcs.items() if a == len(sensors))
            fleet = lp.fleet_slacks @ slacks + lp.fleet_rates @ [seconds, rounds]
            assert (fleet >= lp.fleet_least - 1e-6).all()
            for inside in map(np.array, itertools.product((False, True), repeat=len(lp.legs))):
                entries = sum(count for (a, b), count in arcs.items() if inside[b] > inside[a])
                for guide in (slacks, rng.random(len(slacks))):
                    for cut in cuts_of(lp.demands, inside, guide):
                        violation = cut.violation(entries, slacks)
                        assert violation < 1e-6
                        tight += entries > 0 and violation > -1e-6
    assert tight > 100


@pytest.mark.parametrize("make", [awkward, in_the_field])
def test_any_duals_give_a_bound(make):
    repairs = 0
    for seed in range(30):
        network, rng = network_of(instance := make(seed, 4)), np.random.default_rng(seed)
        sensors = np.flatnonzero((network.bounded_needs > 0) & (network.loads > 0))
        cost = wrsnopt.solve(instance, "search", iterations=300).objective
        if not (len(sensors) and cost):
            continue
        lp = CapacityLp(instance, sensors)
        lp.add_cuts(Relaxation._first_cuts(lp))
        list(lp.solving())
        fleet, potentials, cuts = np.split(lp._lp.duals, [FLEET_ROWS, lp._first_cut])
        for noise in (1e-9, 1e-3, 0.1, 10):
            duals = np.append(fleet, cuts).clip(0) * (1 + noise)
            lp._price(duals + noise * rng.random(len(duals)), potentials)
            joules = lp.bound * (1 if instance.allows_outages else instance.travel_power)
            assert joules <= cost * (1 + 1e-9)
            repairs += lp.bound < lp.dual_value
    assert repairs > 20
