import numpy as np
import pytest

import wrsnopt
from tests.helpers import EXPECTED, case
from tests.problems.charging_rounds.truth import RULES, brute_force, tight
from wrsnopt.core import fronts
from wrsnopt.problems.charging_rounds import PROBLEM
from wrsnopt.problems.charging_rounds.methods import es_moac

SMALL = [name for name in EXPECTED if "front" in EXPECTED[name]]
QUICK = {"es-moac": {"iterations": 10}, "nsga2": {"generations": 10}}


def solve(instance, method):
    return wrsnopt.solve(instance, method, **QUICK.get(method, {}))


def same(result, front):
    return len(result.plan.front) == len(front) and np.allclose(
        result.plan.points, front, rtol=1e-8, atol=1e-12
    )


@pytest.mark.parametrize("method", ["exact", "auto", "search"])
@pytest.mark.parametrize("name", SMALL)
def test_known_front(name, method):
    result = wrsnopt.solve(case(name), method)
    assert same(result, EXPECTED[name]["front"])
    assert (result.status, result.objective) == (
        "feasible" if method == "search" else "optimal",
        None,
    )


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(8))
def test_against_brute_force(seed, rule):
    instance = tight(seed, rule, sensors=5 + (seed == 0))
    front = brute_force(instance)
    exact = solve(instance, "exact")
    search = wrsnopt.solve(instance, "search", iterations=100_000)
    if front:
        assert same(exact, front)
        assert same(search, front)
    else:
        assert (exact.status, search.plan) == ("infeasible", None)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(2))
def test_the_model_against_brute_force(seed, rule):
    instance = tight(10 + seed, rule, sensors=4)
    front = brute_force(instance)
    result = wrsnopt.solve(instance, "milp", warm_start=seed == 0, gap=1e-7)
    assert result.status == ("discrete_optimal" if front else "infeasible")
    assert not front or same(result, front)
    assert not front or result.details["warm_start"] == ("taken" if seed == 0 else "none")


@pytest.mark.parametrize("rule", RULES)
def test_the_bounds_cut_no_point_that_search_finds(rule):
    fields = {"charging": rule[0], "energy_objective": rule[1], "sensors": 9}
    instance = wrsnopt.generate("charging-rounds", seed=3, **fields)
    exact = wrsnopt.solve(instance, "exact")
    both = (
        exact.plan.points
        + wrsnopt.solve(instance, "search", iterations=500_000, seed=9).plan.points
    )
    assert same(exact, [both[k] for k in fronts.undominated(both)])


def test_search_reaches_the_best_known_hypervolume():
    known = EXPECTED["rounds-table1"]["best_known_front"]
    reference = fronts.reference_point(known)
    found = wrsnopt.solve(case("rounds-table1"), "search", iterations=10_000_000).plan.points
    assert fronts.hypervolume(found, reference) >= fronts.hypervolume(known, reference)


def test_the_papers_methods_share_a_budget():
    results = [solve(case("rounds-table1"), method) for method in ("es-moac", "nsga2")]
    assert [result.details["evaluations"] for result in results] == [200, 200]


@pytest.mark.parametrize("method", PROBLEM.own_methods)
@pytest.mark.parametrize("sensors", [1, 2])
def test_the_smallest_networks(method, sensors):
    instance = wrsnopt.generate("charging-rounds", sensors=sensors)
    assert same(solve(instance, method), brute_force(instance))


@pytest.mark.parametrize("method", PROBLEM.own_methods)
def test_the_papers_own_example_is_infeasible(method):
    instance = case("rounds-table1-as-printed")
    result = solve(instance, method)
    *others, last = EXPECTED["rounds-table1-as-printed"]["out_of_reach"]
    assert result.status == "infeasible"
    assert f"{', '.join(others)} and {last}" in result.message
    assert "travel_energy to 30070 J" in result.message
    assert "No round can reach" not in (
        solve(instance.replace(travel_energy=30_070), "es-moac").message or ""
    )


def with_lifetimes(*seconds):
    data = case("rounds-6-full").to_dict()
    for sensor, lifetime in zip(data["sensors"], seconds, strict=False):
        sensor["energy"] = 540 + sensor["drain"] * lifetime
    return data


def test_a_sensor_that_runs_out_before_anyone_can_come():
    result = wrsnopt.solve(with_lifetimes(30), "search")
    assert result.status == "infeasible"
    assert "sensor s1 must run out" in result.message


@pytest.mark.parametrize("method", ["search", "es-moac", "nsga2"])
def test_no_plan_and_no_proof_is_unknown(method):
    result = solve(with_lifetimes(100, 100), method)
    assert result.status == "unknown"
    assert "s1 ran out" in result.message or "s2 ran out" in result.message


@pytest.mark.parametrize(
    ("drain", "words"), [(0, r"'s3'\)\.drain: must be above 0"), (10, "sensor s3: drain")]
)
def test_a_bad_drain_names_the_sensor(drain, words):
    data = case("rounds-6-full").to_dict()
    data["sensors"][2]["drain"] = drain
    with pytest.raises(wrsnopt.InputError, match=words):
        wrsnopt.read(data)


@pytest.mark.parametrize(
    "fields", [{"sensors": 300}, {"station": (0, 0)}, {"max_drain": 5, "charging": "full"}]
)
def test_generated_networks_are_feasible(fields):
    instance = wrsnopt.generate("charging-rounds", **fields)
    assert wrsnopt.solve(instance, "search", iterations=1000).status == "feasible"


def test_a_users_front_is_replayed_and_filtered():
    names = [f"s{k}" for k in range(1, 7)]
    cycles = [
        {"rounds": [[name] for name in order], "mean_delay": 1}
        for order in (names, names, names[::-1])
    ]
    wrsnopt.register_method("charging-rounds", "mine", lambda *_: {"front": cycles})
    result = wrsnopt.solve(case("rounds-6-full"), "mine")
    assert len(result.plan.front) <= 2
    assert tuple(result.plan.points) == wrsnopt.check(case("rounds-6-full"), result).value


def test_the_checker_lists_every_violation():
    rounds = [["s1", "s3", "s5", "s6", "s1", "x"], []]
    verdict = wrsnopt.check(with_lifetimes(5000, 5000, 50), {"front": [{"rounds": rounds}]})
    for words in (
        "x: not in",
        "s2 and s4: never",
        "more than once",
        "empty",
        "travel_energy",
        "s3 runs out",
    ):
        assert sum(words in violation for violation in verdict.violations) == 1


def test_a_solver_error_is_overcome():
    name = "rounds-2-solver-error"
    result = wrsnopt.solve(case(name), "milp", warm_start=False)
    assert result.status == "discrete_optimal"
    assert np.array(result.plan.points) == pytest.approx(np.array(EXPECTED[name]["front"]))


@pytest.mark.parametrize(("trail", "arcs"), [("driven", 2), ("chosen", 1)])
def test_where_pheromone_is_laid_at_a_rounds_end(trail, arcs, monkeypatch):
    laid = []
    monkeypatch.setattr(es_moac, "_deposit", lambda _, legs, amounts: laid.append(legs))
    instance = case("rounds-2-solver-error").replace(charge_energy=700)
    wrsnopt.solve(instance, "es-moac", iterations=1, trail=trail)
    ((_, _, is_laid),) = laid
    assert set(is_laid.sum(axis=1)) == {2 + arcs}


@pytest.mark.parametrize(("method", "steps"), [("es-moac", "iterations"), ("nsga2", "generations")])
def test_ranking_infeasible_cycles_changes_the_search(method, steps):
    easy = case("rounds-table1")
    hard = easy.replace(sensors=[s.replace(drain=1.7 * s.drain) for s in easy.sensors])
    ranked, ignored = (
        wrsnopt.solve(hard, method, infeasible=way, **{steps: 15}) for way in ("ranked", "ignored")
    )
    assert (ranked.plan, ranked.message) != (ignored.plan, ignored.message)


def test_a_full_battery_at_the_station_takes_nothing_whatever_its_drain():
    instance = wrsnopt.generate("charging-rounds", sensors=1, energy_objective="efficiency")
    for drain in (0.1, 0.3, 0.7, 0.11, 0.37, 1.3e-11):
        sensor = {"id": "s", "drain": drain, **instance.station.to_dict()}
        assert solve(instance.replace(sensors=[sensor]), "exact").plan.points == [(0, 0)]


@pytest.mark.filterwarnings("ignore:a plan failed the check")
@pytest.mark.parametrize("options", [{"method": "milp", "warm_start": False}, {"method": "exact"}])
def test_a_cycle_that_only_just_fails_does_not_hide_a_feasible_one(options):
    """The quickest cycle reaches c two microseconds late, which a solver forgives."""
    rows = [
        ("a", 400, 500, 5e-4, 6600),
        ("b", 400, 500, 5e-4, 8900),
        ("c", -100, 0, 2e-3, 1347.4192049258324),
    ]
    instance = wrsnopt.ChargingRounds(
        sensors=[dict(zip(("id", "x", "y", "drain", "energy"), row, strict=True)) for row in rows],
        **{"station": [0, 0], "speed": 0.002, "travel_power": 0.001, "charge_power": 0.01},
        **{"travel_energy": 5000, "charge_energy": 40_000, "battery_min": 0, "battery_max": 10_000},
    )
    assert wrsnopt.check(instance, {"front": [{"rounds": [["c", "a", "b"]]}]}).feasible
    assert wrsnopt.solve(instance, **options).status in ("feasible", "optimal", "discrete_optimal")
