"""Margins, batteries of their own, travel times and shifts, in every method."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest

import wrsnopt
from tests.helpers import EXPECTED, case
from tests.problems.charging_schedule.test_check import LINE, trip, verdict
from tests.problems.charging_schedule.truth import in_the_field, seconds_off, stays_of

pytestmark = pytest.mark.filterwarnings("error::wrsnopt.WrsnoptWarning")


@pytest.mark.parametrize("name", ["schedule-one-way", "schedule-shifts"])
def test_auto_proves_the_small_cases(name):
    result = wrsnopt.solve(case(name))
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(EXPECTED[name]["optimum"]),
    )


def test_the_farm_costs_less_than_filling_one_shift_after_another():
    result = wrsnopt.solve(case("schedule-farm"), "search", iterations=10_000)
    assert result.bound < result.objective < 0.9 * EXPECTED["schedule-farm"]["best_known"]


@pytest.mark.parametrize(
    ("stop", "fields", "rule", "amount"),
    [
        (trip(start=90), {"drain_error": 0.25, "horizon": 150}, "battery_min", 10),
        (trip(), {"final_charge": 0.5}, "final_charge", 30),
        (trip(), {"stop_time": 4}, "stop_time", 4),
        (trip(), {"travel_times": [[0, 13], [1, 0]]}, "speed", 3),
        (trip(via=[[5, 0]]), {"travel_times": [[0, 10], [10, 0]]}, "travel_times", None),
        (trip(), {"shifts": [[0, 104], [104, 180]]}, "shifts", 6),
        (trip(), {"shifts": []}, "shifts", None),
        (
            trip(),
            {"sensors": [LINE["sensors"][0] | {"battery_min": 22}], "horizon": 150},
            "battery_min",
            2,
        ),
    ],
)
def test_each_rule_is_named_with_its_amount(stop, fields, rule, amount):
    (fault,) = verdict(stop, **fields).violations
    assert (fault.rule, fault.amount) == (rule, amount and pytest.approx(amount))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"shifts": [[0, 50], [40, 90]]}, "shifts.*overlap"),
        ({"shifts": [[9, 9]]}, "shifts.*must end after"),
        ({"travel_times": [[0, 1], [1]]}, "travel_times: must be 2 rows of 2"),
        ({"travel_times": [[0, -1], [1, 0]]}, "travel_times"),
        ({"drain_error": 9}, "sensor a.*below charge_power"),
        ({"final_charge": 1}, "final_charge"),
        ({"final_charge": 0.1, "repeats": True}, "final_charge.*repeats"),
        ({"start_date": "2027-04-05T00:00+02:00"}, "start_date.*no time zone"),
        ({"sensors": [LINE["sensors"][0] | {"battery_max": 8}]}, "sensor a.*battery_min"),
    ],
)
def test_impossible_fields_are_named(fields, words):
    with pytest.raises(wrsnopt.InputError, match=words):
        wrsnopt.read(LINE | fields)


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_beats_a_claim(seed):
    instance = in_the_field(seed)
    auto = wrsnopt.solve(instance, time_limit=0.15)
    others = [wrsnopt.solve(instance, method) for method in ("fcfs", "edf", "njnp", "tour")]
    others.append(wrsnopt.solve(instance, "search", iterations=2000))
    for result in (result for result in (auto, *others) if result.plan):
        assert auto.status != "infeasible"
        assert result.objective >= auto.bound * (1 - 1e-6)
        off = seconds_off(instance, result.plan)
        weights = [(instance.outage_cost or 0) * sensor.weight for sensor in instance.sensors]
        driving = result.details["distance"] / instance.speed * instance.travel_power
        assert result.objective == pytest.approx(driving + off @ weights, abs=1e-6)
        assert instance.outage_cost is not None or off.max() < 0.05


def test_the_way_through_a_sensor_that_needs_nothing_is_taken():
    sensors = [*LINE["sensors"], {"id": "gate", "x": 5, "y": 5, "drain": 0}]
    times = [[0, 60, 3], [60, 0, 4], [3, 5, 0]]
    result = wrsnopt.solve(LINE | {"sensors": sensors, "travel_times": times})
    assert (result.status, result.objective) == ("optimal", pytest.approx(2 * (3 + 5 + 4 + 3)))
    assert [(s.sensor, s.stay > 0) for s in result.plan.rounds[0].stops] == [
        ("gate", False),
        ("a", True),
        ("gate", False),
    ]


def test_no_drains_within_the_error_turn_a_sensor_off():
    tried = 0
    for seed in range(16):
        instance = in_the_field(seed, drain_error=0.2, outage_cost=None)
        if not (plan := wrsnopt.solve(instance, "search", iterations=500).plan):
            continue
        rng, tried = np.random.default_rng(seed), tried + 1
        for sensor in instance.sensors:
            stays, floor = stays_of(plan, sensor), instance.floor_of(sensor)
            edges = np.unique(
                [*np.linspace(0, instance.horizon, 50), *np.cumsum([(0, 0), *stays], axis=1).flat]
            )
            level = instance.energy_of(sensor)
            for begin, end in itertools.pairwise(edges):
                is_charged = any(start <= (begin + end) / 2 < start + stay for start, stay in stays)
                watts = is_charged * instance.charge_power - sensor.drain * rng.choice(
                    [0.5, 1.2, 1.2]
                )
                level = min(instance.full_of(sensor), level + watts * (end - begin))
                assert level > floor - 1e-3
    assert tried >= 8


def test_every_solution_of_the_model_is_a_plan():
    solved = 0
    for seed in range(20):
        instance, rng = in_the_field(seed, 3, horizon=900), np.random.default_rng(seed)
        model = wrsnopt.build_model(instance, periods=4)
        model.cost.deactivate()
        parts = [*model.drives.values(), *(joules / 50 for joules in model.delivered.values())]
        model.whim = pyo.Objective(expr=sum(rng.normal() * part for part in parts))
        if plan := wrsnopt.solve_model(model, gap=0.2).plan:
            assert wrsnopt.check(instance, plan).feasible
            solved += 1
    assert solved >= 8


def test_a_weekend_that_outlasts_a_battery_is_a_proof():
    result = wrsnopt.solve(LINE | {"shifts": [[0, 40], [170, 400]], "horizon": 400})
    assert result.status == "infeasible"
    assert "add a shift" in result.message.lower()


def test_the_spare_drain_is_what_the_plan_just_survives():
    result = wrsnopt.solve(instance := case("schedule-50").replace(horizon=9e5), "edf")
    spare = result.details["spare_drain"]
    assert wrsnopt.check(instance.replace(drain_error=spare), result.plan).feasible
    assert not wrsnopt.check(instance.replace(drain_error=spare + 1e-3), result.plan).feasible
    assert all(field in str(result) for field in ("drain_error", "final_charge"))


def test_where_it_is_free_the_battery_is_filled_and_has_the_most_to_spare():
    details = wrsnopt.solve(LINE | {"horizon": 150}).details
    assert details["spare_drain"] > 0.1
    assert details["sensors_empty"] == 0


def test_margins_waste_little_energy():
    details = wrsnopt.solve(case("schedule-shifts")).details
    assert details["stored"] > 0.98 * details["delivered"]


def test_the_generator_keeps_its_places_and_drains_with_the_new_settings():
    more = {
        "least_battery": 0.5,
        "detour": 0.4,
        "hours": "8-18",
        "days": "Mon-Fri",
        "start_date": "2027-04-09",
    }
    plain, farm = (
        wrsnopt.generate("charging-schedule", 3, sensors=5, horizon=4e5, **s) for s in ({}, more)
    )
    assert [(s.x, s.drain) for s in plain.sensors] == [(s.x, s.drain) for s in farm.sensors]
    assert (np.array(farm.shifts) / 3600).round().tolist() == [[8, 18], [80, 90], [104, 111]]
    assert len({s.battery_max for s in farm.sensors}) == 5
    assert not np.allclose(farm.travel_times, np.transpose(farm.travel_times))


@pytest.mark.parametrize(("sensors", "has_margins"), [(20, True), (600, False)])
def test_a_small_budget_of_moves_buys_no_margins_for_a_large_plan(sensors, has_margins):
    instance = wrsnopt.generate("charging-schedule", sensors=sensors, vehicles=8, drains="uniform")
    result = wrsnopt.solve(instance, "search", iterations=100, time_limit=600)
    assert ("margins" in result.timings) == has_margins
