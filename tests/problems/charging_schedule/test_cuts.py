"""Every row of the bound's LP holds for the plans that the checker accepts."""

import itertools

import numpy as np
import pytest

import wrsnopt
from tests.problems.charging_schedule.rows import in_the_lp
from tests.problems.charging_schedule.truth import awkward, in_the_field
from wrsnopt.problems.charging_schedule import PROBLEM
from wrsnopt.problems.charging_schedule.algorithms.capacity_lp import FLEET_ROWS, CapacityLp
from wrsnopt.problems.charging_schedule.algorithms.cuts import cuts_of, nested_cut, nested_weights
from wrsnopt.problems.charging_schedule.algorithms.network import network_of
from wrsnopt.problems.charging_schedule.algorithms.relaxation import Relaxation
from wrsnopt.problems.charging_schedule.algorithms.separation import CutSearch
from wrsnopt.runtime.run import Run


def entries_into(sets, arcs):
    return np.array([sum(n for (a, b), n in arcs.items() if s[b] > s[a]) for s in sets])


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
            assert (slacks >= lp.lower - 1e-6).all()
            seconds = sum(count * lp.legs[arc] for arc, count in arcs.items())
            rounds = sum(count for (a, _), count in arcs.items() if a == len(sensors))
            fleet = lp.fleet_slacks @ slacks + lp.fleet_rates @ [seconds, rounds]
            assert (fleet >= lp.fleet_least - 1e-6).all()
            for inside in map(np.array, itertools.product((False, True), repeat=len(lp.legs))):
                entries = entries_into([inside], arcs)
                for guide in (slacks, rng.random(len(slacks))):
                    for cut in cuts_of(lp.demands, inside, guide):
                        violation = cut.violation(entries, slacks)
                        assert violation < 1e-6
                        tight += entries[0] > 0 and violation > -1e-6
    assert tight > 100


def long_lasting(seed):
    """Many visits to each of four sensors, where the rhythms of two can matter."""
    rng = np.random.default_rng(seed)
    extra = [
        {},
        {"repeats": True},
        {"outage_cost": 10 ** rng.uniform(-4, -2.5)},
        {"least_charge": 0.3, "final_charge": 0.5},
        {"death_cost": 500, "least_battery": 0.5, "detour": 0.4},
        {"hours": "06:00-22:00", "vehicles": 2, "stop_time": 100},
    ][seed % 6]
    small = {"sensors": 4, "horizon": "15d", "drains": "uniform", "max_drain": 0.1}
    return wrsnopt.generate("charging-schedule", seed, charge_power=500, **small | extra)


@pytest.mark.parametrize("make", [long_lasting, awkward, in_the_field])
def test_no_nested_cut_removes_a_plan(make):
    least_slack = np.inf
    for seed in range(24):
        network = network_of(instance := make(seed))
        sensors = np.flatnonzero((network.bounded_needs > 0) & (network.loads > 0))[:4]
        if len(sensors) < 2 or not (
            plan := wrsnopt.solve(instance, "search", iterations=2000).plan
        ):
            continue
        demands, (arcs, slacks) = (
            CapacityLp(instance, sensors).demands,
            in_the_lp(instance, sensors, plan),
        )
        for pair in itertools.combinations(np.argsort(demands.lives[:-1]).tolist(), 2):
            if not (weights := nested_weights(demands, *pair)):
                continue
            for depths in itertools.product(range(3), repeat=len(sensors) + 1):
                sets = np.array(depths) > [[0], [1]]
                if sets[0, pair[0]] and sets[1, pair[1]] and not sets[1, -1]:
                    cut = nested_cut(demands, sets, list(pair), weights)
                    least_slack = min(least_slack, -cut.violation(entries_into(sets, arcs), slacks))
    assert -1e-9 < least_slack < (0.05 if make is long_lasting else np.inf)


def test_nested_cuts_raise_the_bound(monkeypatch):
    def bound():
        instance = wrsnopt.generate("charging-schedule", 1, sensors=20, horizon="10d")
        list(Relaxation(instance, run := Run(PROBLEM, instance)).bounding())
        return run.bound

    with_them = bound()
    monkeypatch.setattr(CutSearch, "consider_nests", lambda *_: None)
    assert with_them > 1.01 * bound()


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
