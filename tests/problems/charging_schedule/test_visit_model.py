"""The MILP for given numbers of visits, against checked plans and brute force."""

import numpy as np
import pytest

import wrsnopt
from tests.problems.charging_schedule.rows import in_the_lp
from tests.problems.charging_schedule.truth import awkward, cheaper_order, in_the_field
from wrsnopt.problems.charging_schedule.algorithms import relaxation
from wrsnopt.problems.charging_schedule.algorithms.capacity_lp import CapacityLp
from wrsnopt.problems.charging_schedule.algorithms.network import network_of
from wrsnopt.problems.charging_schedule.algorithms.visit_model import VisitModel
from wrsnopt.runtime.budget import Budget


@pytest.mark.parametrize("make", [awkward, in_the_field])
def test_the_model_with_the_visits_of_a_plan_holds_that_plan(make):
    fields = {"outage_cost": None, "repeats": False, "shifts": None, "horizon": 900}
    reached = 0
    for seed in range(30):
        sensors = np.flatnonzero(network_of(instance := make(seed, 4, **fields)).bounded_needs > 0)
        plan = wrsnopt.solve(instance, "search", iterations=500).plan
        if not (plan and len(sensors)):
            continue
        static, (arcs, _) = CapacityLp(instance, sensors), in_the_lp(instance, sensors, plan)
        visits = np.bincount([head for _, head in arcs.elements()])
        seconds = sum(static.legs[arc] for arc in arcs.elements())
        if seconds and visits[:-1].sum() <= 6:
            model = VisitModel(instance, sensors, static, visits)
            bound, stops = model.solve(
                Budget(), relaxation.Relaxation._first_cuts(static), 2 * seconds
            )
            assert stops
            assert bound <= seconds * (1 + 1e-9)
            reached += bound > 0.999 * seconds
    assert reached >= 5


@pytest.mark.parametrize("seed", range(4))
def test_it_proves_what_brute_force_finds(seed, monkeypatch):
    monkeypatch.setattr(relaxation, "_MOST_ORDERED", 0)
    small = {"sensors": 3, "horizon": "5d", "drains": "uniform", "min_drain": 0.03}
    instance = wrsnopt.generate(
        "charging-schedule", seed, max_drain=0.06, total_energy=15_000, **small
    )
    result = wrsnopt.solve(instance, "exact", time_limit=600)
    assert result.status == "optimal"
    assert not cheaper_order(instance, result.objective * (1 - 1e-6))


def test_the_fleet_decides_whether_the_visits_are_possible():
    """The hungry sensor cannot be left for the time of a refill."""
    physics = {"speed": 1, "travel_power": 1, "charge_power": 1000, "battery_min": 0}
    sensors = [
        {"id": "hungry", "x": 10, "y": 0, "drain": 1, "battery_max": 15},
        {"id": "late", "x": -10, "y": 0, "drain": 0.1, "battery_max": 9},
    ]
    instance = wrsnopt.ChargingSchedule(
        station=[0, 0],
        vehicles=2,
        battery_max=15,
        charge_energy=45,
        horizon=100,
        sensors=sensors,
        **physics,
    )
    static, visits = CapacityLp(instance, numbers := np.arange(2)), np.array([2, 1, 3])
    alone = instance.replace(vehicles=1)
    assert VisitModel(alone, numbers, static, visits).solve(Budget(), [], 99) == (99, [])
    bound, stops = VisitModel(instance, numbers, static, visits).solve(Budget(), [], 99)
    assert bound == pytest.approx(60)
    assert sum(stop.stay for stop in stops if not stop.sensor) * 1000 >= 85 - 1e-6
