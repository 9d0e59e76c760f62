"""The bounds that know when each visit happens, against brute force and against checked plans."""

import math

import numpy as np
import pytest

import wrsnopt
from tests.problems.charging_schedule.truth import (
    awkward,
    cheaper_order,
    in_the_field,
    one_visit_each,
    uncertain,
)
from wrsnopt.problems.charging_schedule import PROBLEM
from wrsnopt.problems.charging_schedule.algorithms.capacity_lp import CapacityLp
from wrsnopt.problems.charging_schedule.algorithms.network import network_of
from wrsnopt.problems.charging_schedule.algorithms.relaxation import Relaxation
from wrsnopt.problems.charging_schedule.algorithms.routing import is_plain_routing
from wrsnopt.problems.charging_schedule.algorithms.time_network import TimeNetwork, period_borders
from wrsnopt.problems.charging_schedule.algorithms.timetables import Timetables
from wrsnopt.problems.charging_schedule.algorithms.window_lp import WindowLp
from wrsnopt.problems.charging_schedule.instance import ScheduleUntil
from wrsnopt.runtime.run import Run

pytestmark = pytest.mark.filterwarnings("error::wrsnopt.WrsnoptWarning")


def with_plans(make, seeds, most_sensors=4):
    for seed in seeds:
        instance = make(seed, most_sensors, outage_cost=None, death_cost=None)
        best = wrsnopt.solve(instance, "search", iterations=1000)
        if best.objective:
            yield instance, best


def claims(instance, ceiling, count):
    """The first bounds, of a run that knows no plan to refute them with."""
    run, found = Run(PROBLEM, instance), []
    run.objective, run.prove_bound, run.offer = ceiling, found.append, lambda _: None
    relaxation = Relaxation(instance, run, timed_seconds=math.inf)
    relaxation._offered = lambda _: False
    for _ in relaxation.bounding():
        if len(found) >= count:
            break
    assert run.status != "infeasible"
    return found


@pytest.mark.parametrize("make", [awkward, in_the_field, uncertain])
def test_every_vehicle_is_a_path_that_meets_every_window(make):
    windows = 0
    for instance, best in with_plans(make, range(40)):
        network, rng = network_of(instance), np.random.default_rng(0)
        sensors = np.flatnonzero(network.bounded_needs > 0)
        borders = instance.horizon * np.append(rng.random(20), [0, 1])
        times, numbers = TimeNetwork(instance, sensors, borders), sensors.tolist()
        is_held = np.zeros((times.periods, times.size), dtype=bool)
        for trip in best.plan.rounds:
            at, leaves = times.size - 1, trip.depart
            stays = [(network.numbers[s.sensor], s.start + s.stay) for s in trip.stops if s.stay]
            visits = [(numbers.index(sensor), end) for sensor, end in stays if sensor in numbers]
            for goal, end in [*visits, (times.size - 1, 0.0)]:
                period, last = times.begins.searchsorted([leaves + 1e-6, end], "right") - 1
                assert goal == at or times.is_arc[period, at, goal]
                is_held[times.arrivals[period, at, goal] : last + 1, goal] = True
                at, leaves = goal, end - 2e-6
        assert all(is_held[a : b + 1, sensor].any() for sensor, a, b in times.windows)
        windows += len(times.windows)
    assert windows > 50


@pytest.mark.parametrize("make", [awkward, in_the_field, uncertain])
def test_no_bound_on_the_way_is_above_a_plan(make):
    reached = 0
    for instance, best in with_plans(make, range(16)):
        bound = max(claims(instance, 1.02 * best.objective, 25), default=0)
        assert bound <= best.objective * (1 + 1e-6)
        reached += bound > 0.999 * best.objective
    assert reached >= 2


@pytest.mark.parametrize("make", [awkward, in_the_field, uncertain])
def test_the_window_lp_bounds_every_plan_at_each_turn_and_with_any_duals(make):
    gains, rng = 0, np.random.default_rng(0)
    for instance, best in with_plans(make, range(16)):
        if not len(sensors := np.flatnonzero(network_of(instance).bounded_needs > 0)):
            continue
        static, bounds = CapacityLp(instance, sensors), []
        if not static.legs[~np.eye(len(static.legs), dtype=bool)].all():
            continue
        static.add_cuts(Relaxation._first_cuts(static))
        list(static.solving())
        times = TimeNetwork(instance, sensors, period_borders(instance, sensors, 20))
        lp, separating = WindowLp(static, times, rng), Relaxation(instance, Run(PROBLEM, instance))
        for _ in lp.bounding(separating._separating, bounds.append):
            if len(bounds) >= 10:
                break
        for noise in (1e-6, 1e-2, 1):
            for duals in (lp._prices, lp._cut_prices, lp._potentials):
                duals *= 1 + noise * rng.random(duals.shape)
            value, rates = lp._priced()
            bounds.append(value / (1 + max(0, rates.max())))
        assert max(bounds) * instance.travel_power <= best.objective * (1 + 1e-9)
        gains += max(bounds) > 1.01 * static.bound
    assert gains >= 2


def test_the_window_lp_raises_the_bound_of_a_network_that_is_too_large_for_branching():
    short = {"horizon": "10d", "drains": "uniform", "min_drain": 0.015, "max_drain": 0.06}
    instance = wrsnopt.generate("charging-schedule", 0, sensors=22, **short)
    list(Relaxation(instance, untimed := Run(PROBLEM, instance)).bounding())
    bound = max(claims(instance, 2 * untimed.bound, 45))
    assert (
        1.05 * untimed.bound < bound < wrsnopt.solve(instance, "search", iterations=3000).objective
    )


def test_steady_actual_drains_are_not_taken_for_the_forecast():
    small = {"sensors": 3, "horizon": "10d", "drains": "uniform", "min_drain": 0.04}
    data = wrsnopt.generate("charging-schedule", 1, max_drain=0.06, **small).to_dict()
    low = [sensor | {"drain": sensor["drain"] / 2} for sensor in data["sensors"]]
    best = wrsnopt.solve(wrsnopt.read(data | {"sensors": low}), "search", iterations=2000)
    for sensor in data["sensors"]:
        sensor["actual_drains"] = [[0, sensor["drain"] / 2]]
    assert max(claims(wrsnopt.read(data), 3 * best.objective, 40)) <= best.objective * (1 + 1e-6)


def test_a_try_of_longest_needs_no_life_after_its_time():
    places = [(1, 0, 50), (-95, 0, 100), (0, 200, 300)]
    sensors = [{"id": x, "x": x, "y": y, "drain": 1, "energy": joules} for x, y, joules in places]
    physics = {"speed": 1, "travel_power": 1, "charge_power": 100, "battery_min": 0}
    instance = wrsnopt.ChargingSchedule(
        station=[0, 0], battery_max=300, horizon=1000, sensors=sensors, **physics
    )
    until = ScheduleUntil.model_construct(**dict(instance), until=101.0)
    assert max(claims(until, 2000, 40)) == pytest.approx(192)


@pytest.mark.parametrize("seed", range(6))
def test_exact_proves_what_brute_force_finds(seed):
    small = {"sensors": 3, "horizon": "5d", "drains": "uniform", "min_drain": 0.03}
    instance = wrsnopt.generate("charging-schedule", seed, max_drain=0.07, **small)
    instance = instance.replace(total_energy=[None, 20_000][seed % 2])
    result = wrsnopt.solve(instance, "exact", time_limit=600)
    assert result.status == "optimal"
    assert not cheaper_order(instance, result.objective * (1 - 1e-6))
    assert cheaper_order(instance, result.objective * (1 + 1e-6))


def test_exact_refuses_to_plan_with_hindsight():
    with pytest.raises(wrsnopt.InputError, match="actual_drains"):
        wrsnopt.solve(uncertain(1), "exact")


@pytest.mark.parametrize("has_matrix", [False, True])
def test_the_search_for_plain_routing_keeps_every_limit(has_matrix):
    rng = np.random.default_rng(3)
    points, demands = rng.uniform(0, 100, (81, 2)), rng.integers(1, 10, 80).tolist()
    instance = one_visit_each(points.tolist(), demands, 60).replace(travel_energy=250)
    if has_matrix:
        spans = np.linalg.norm(points - points[:, None], axis=2)
        instance = instance.replace(
            travel_times=(spans * rng.uniform(0.8, 1.3, spans.shape)).tolist()
        )
    assert is_plain_routing(Timetables(instance))
    first, best, again = (
        wrsnopt.solve(instance, "search", iterations=moves) for moves in (1, 20_000, 20_000)
    )
    assert best.plan == again.plan
    assert best.bound < best.objective < 0.95 * first.objective


def test_periods_stop_growing_where_the_shifts_are_a_tiny_part_of_the_horizon():
    sensors = [{"id": k, "x": 10, "y": k, "energy": 60, "drain": 105e-8} for k in range(3)]
    instance = wrsnopt.ChargingSchedule(
        **{"station": [0, 0], "speed": 1, "travel_power": 1, "charge_power": 1, "battery_min": 0},
        battery_max=100,
        horizon=1e8,
        shifts=[[0, 100], [5e7, 5e7 + 100]],
        sensors=sensors,
    )
    best = wrsnopt.solve(instance, "search", iterations=1000).objective
    assert max(claims(instance, 1.02 * best, math.inf)) <= best * (1 + 1e-6)
