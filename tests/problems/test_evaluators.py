"""The public building blocks agree with the checker, and with plain methods from elsewhere."""

import itertools
from functools import cache

import numpy as np
import pytest
from scipy.optimize import linprog

import wrsnopt
from tests.helpers import case
from tests.problems.charging_path import truth


def agrees_with_the_checker(instance, trial):
    verdict = wrsnopt.check(instance, trial.plan)
    assert verdict.feasible == trial.feasible == (trial.infeasibility == 0)
    if trial.feasible:
        assert np.ravel(verdict.value) == pytest.approx(np.ravel(trial.value), rel=1e-6, abs=0)
    return trial.feasible


@pytest.mark.parametrize("name", ["source-10x20", "source-capped", "source-microwatts"])
def test_powers_against_scipy(name):
    instance, rng, outcomes = case(name), np.random.default_rng(0), set()
    evaluator, demands = (
        wrsnopt.SourceEvaluator(instance),
        np.array([s.demand for s in instance.sensors]),
    )
    unit, best = demands.max(), wrsnopt.solve(instance).plan.sources
    optimal = [k for k, site in enumerate(instance.sites) if site.id in {s.site for s in best}]
    for sites in (optimal, *(rng.permutation(20)[: 1 + k % instance.sources] for k in range(30))):
        trial, shares = (
            evaluator.evaluate(sites),
            evaluator.gains[:, sites] * unit / demands[:, None],
        )
        cap = instance.max_power and instance.max_power / unit
        lp = linprog(np.ones(len(sites)), -shares, -np.ones(len(demands)), bounds=(0, cap))
        outcomes.add(agrees_with_the_checker(instance, trial))
        assert trial.feasible == lp.success
        if lp.success:
            assert trial.value == pytest.approx(lp.fun * unit, rel=1e-6) == trial.powers.sum()
        else:
            assert trial.infeasibility == pytest.approx(1 - (shares.sum(axis=1) * cap).min())
    assert outcomes == {True, name != "source-capped"}


def test_no_sites_and_no_demand():
    instance = case("source-10x20")
    assert wrsnopt.SourceEvaluator(instance).evaluate([]).infeasibility == 1
    idle = instance.replace(sensors=[])
    assert agrees_with_the_checker(idle, wrsnopt.SourceEvaluator(idle).evaluate([3]))


@pytest.mark.parametrize("min_share", [0, 0.3])
def test_poses_and_their_shares(min_share):
    instance = wrsnopt.generate(
        "directional-placement", sensors=9, side=40, chargers=5, min_share=min_share
    )
    evaluator, rng = wrsnopt.DirectionalEvaluator(instance), np.random.default_rng(0)
    poses, shares, rounded = evaluator.candidates()
    assert (rounded.toarray() <= shares.toarray() + 1e-6).all()
    for _ in range(30):
        chosen = rng.integers(len(poses), size=5)
        trial, expected = (
            evaluator.evaluate(poses[chosen]),
            np.minimum(1, shares[:, chosen].sum(axis=1)),
        )
        agrees_with_the_checker(instance, trial)
        assert trial.shares == pytest.approx(expected)
        assert trial.infeasibility == pytest.approx(np.maximum(0, min_share - expected).sum())
        agrees_with_the_checker(
            instance, evaluator.evaluate(rng.uniform(-30, 90, (5, 3)) * (1, 1, 9))
        )
    assert evaluator.evaluate([]).value == 0


def best_timing(instance, order):
    lag, spans = truth.lags(instance), [list(truth.intervals(instance, s)) for s in instance.sites]

    @cache
    def best(stop, now, charged):
        at = order[stop - 1] + 1 if stop else 0
        if stop == len(order):
            is_in_time = now + lag[at, -1] <= instance.horizon + 1e-9
            return sum(instance.sensors[k].weight for k in charged) if is_in_time else -1
        passes, arrival = spans[order[stop]], now + lag[at, order[stop] + 1]
        return max(
            best(stop + 1, time, charged | {k for k, a, b in passes if a <= time <= b + 1e-9})
            for time in {arrival, *(max(arrival, opens) for _, opens, _ in passes)}
        )

    return best(0, 0.0, frozenset())


@pytest.mark.parametrize("seed", range(12))
def test_timings_against_brute_force(seed):
    instance, rng = truth.small_instance(seed), np.random.default_rng(seed)
    evaluator = wrsnopt.PathEvaluator(instance)
    for length in [*range(6)] * 8 + [40]:
        order = rng.integers(6, size=length).tolist()
        trial = evaluator.evaluate(order)
        assert trial.is_best
        if instance.travel_times and trial.feasible:  # a shortcut's own stop may charge more
            assert wrsnopt.check(instance, trial.plan).value >= trial.value - 1e-9
        else:
            agrees_with_the_checker(instance, trial)
        expected = best_timing(instance, order) if length < 40 else -1
        assert (trial.value if trial.feasible else -1) == pytest.approx(expected)


def test_windows_name_the_sensors_in_range():
    instance = case("path-15")
    windows = wrsnopt.PathEvaluator(instance).windows
    assert len(windows) > 20
    for site, opens, closes, sensors in windows:
        stop = {"site": instance.sites[site].id, "time": (opens + closes) / 2}
        rows = wrsnopt.check(instance, {"stops": [stop]}).sensors
        assert tuple(k for k, row in enumerate(rows) if row["charged"]) == sensors
    nobody = wrsnopt.PathEvaluator(instance.replace(sensors=[]))
    assert (nobody.windows, nobody.evaluate([0]).value) == ([], 0)


def test_orders_and_breaks_reach_the_whole_front():
    instance = wrsnopt.generate("charging-rounds", seed=2, sensors=4)
    evaluator, points = wrsnopt.RoundsEvaluator(instance), set()
    for order in itertools.permutations(range(4)):
        for breaks in itertools.chain(*(itertools.combinations((1, 2, 3), k) for k in range(4))):
            trial = evaluator.evaluate(order, breaks)
            assert [*itertools.chain(*trial.rounds)] == list(order)
            assert {order[k] for k in breaks} <= {visits[0] for visits in trial.rounds}
            if agrees_with_the_checker(instance, trial):
                points.add(round(trial.value.mean_delay, 6))
    assert {round(point.mean_delay, 6) for point in wrsnopt.solve(instance).plan.points} <= points


def test_a_sensor_that_runs_out_makes_an_order_infeasible():
    instance = case("rounds-table1")
    hungry = instance.replace(sensors=[s.replace(drain=2 * s.drain) for s in instance.sensors])
    assert not agrees_with_the_checker(hungry, wrsnopt.RoundsEvaluator(hungry).evaluate(range(20)))


@pytest.mark.parametrize(
    ("kind", "name", "given", "words"),
    [
        ("Source", "source-10x20", [20], "no site 20"),
        ("Source", "source-10x20", [-1], "no site -1"),
        ("Source", "source-10x20", [1, 1], "only once"),
        ("Source", "source-10x20", range(9), "at most"),
        ("Source", "source-10x20", ["c1"], "by its number"),
        ("Source", "path-15", [1], "takes a SourcePlacement"),
        ("Path", "path-15", [[1]], "flat list"),
        ("Path", "path-15", [0.5], "by its number"),
        ("Rounds", "rounds-6-full", [0, 1, 2, 3, 4, 4], "exactly once"),
        ("Directional", "directional-stacked", [[0, 0]], "three numbers"),
        ("Directional", "directional-stacked", [[0, 0, np.nan]], "not finite"),
        ("Directional", "directional-stacked", np.zeros((9, 3)), "9 poses"),
    ],
)
def test_a_wrong_try_is_refused(kind, name, given, words):
    with pytest.raises(wrsnopt.InputError, match=words):
        getattr(wrsnopt, f"{kind}Evaluator")(case(name)).evaluate(given)
