"""Charging schedules: search against the baselines, routing peers, the model, and scale.

DEPLOYMENTS names a folder with TSPLIB's berlin52.tsp, and with shi2011_50_nodes.csv: the table of
Shi, Xie, Hou and Sherali, with the columns node, x, y and rate_kbps. `routing` needs the extra `bench`.
"""

import itertools
import logging
import math
import operator
import sys
import time
from pathlib import Path
from statistics import geometric_mean, mean

import numpy as np
from common import (
    SCALE_LIMIT,
    SEEDS,
    folder,
    in_fresh_process,
    main,
    ratios,
    table,
    target,
    target_all,
)

import wrsnopt
from wrsnopt.problems.charging_schedule import PROBLEM
from wrsnopt.problems.charging_schedule.methods.portfolio import bound_with_hindsight
from wrsnopt.runtime.run import Run

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT))

from tests.helpers import EXPECTED, case  # noqa: E402
from tests.problems.charging_schedule.truth import one_visit_each  # noqa: E402

HOUR = 3600
DAY = 24 * HOUR
TEN_DAYS = {"horizon": 10 * DAY, "drains": "uniform", "min_drain": 0.01, "max_drain": 0.06}
THRESHOLDS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7)


def network(seed, **fields):
    return wrsnopt.generate("charging-schedule", seed, **fields)


def best_baseline(instance, thresholds=THRESHOLDS):
    """Its result and its name. Each policy is tried at every threshold."""
    runs = [] if instance.has_windows else [("tour", {})]
    for policy in ("fcfs", "edf", "njnp"):
        runs += [(policy, {"threshold": threshold}) for threshold in thresholds]
    results = [wrsnopt.solve(instance, method, **options) for method, options in runs]
    best = min((result for result in results if result.plan), key=lambda result: result.objective)
    return best, f"{best.method} {best.options.get('threshold', '')}".strip()


def cases():
    """The test cases: search in 30 s, against a planner that looks ahead, and the bound of auto in 30 s."""

    def row(name):
        instance = case(name)
        known = EXPECTED[name]["best_known"]
        cost = wrsnopt.solve(instance, "search", time_limit=30).objective
        bound = wrsnopt.solve(instance, time_limit=30).bound
        return name, round(cost), known, cost / known, round(bound), 100 * (1 - bound / cost)

    names = [f"schedule-{name}" for name in ("50", "100", "200-fleet", "overloaded")]
    columns = table(["case", "search", "known", "ratio", "bound", "gap (%)"], map(row, names))
    not_overloaded = columns["ratio"][:-1]
    target("search / known", geometric_mean(not_overloaded), at_most=0.9)


def proofs():
    """exact in 60 s on ten days with uniform drains, and auto at the usual setting."""

    def row(seed, method, fields):
        instance = network(seed, **fields)
        result = wrsnopt.solve(instance, method)
        return len(instance.sensors), seed, result.status, 100 * result.gap, result.seconds

    header = ["sensors", "seed", "status", "gap (%)", "seconds"]
    for method, fields, most_gap in (
        ("exact", TEN_DAYS | {"sensors": 5}, 1e-4),
        ("exact", TEN_DAYS | {"sensors": 10}, 4),
        ("exact", TEN_DAYS | {"sensors": 15}, 8),
        ("auto", {}, 12),
    ):
        columns = table(header, (row(seed, method, fields) for seed in range(300, 305)))
        target("the mean gap in percent", mean(columns["gap (%)"]), at_most=most_gap)


def baselines():
    """Ten usual networks with a final_charge: search in 10 s, and the best baseline at its best threshold."""

    def left(instance, result):
        """The mean share of a battery's usable energy that is left at the end."""
        usable = instance.battery_max - instance.battery_min
        mean_energy = result.details["energy_left"] / len(instance.sensors)
        return (mean_energy - instance.battery_min) / usable

    def row(share, seed):
        instance = network(seed, final_charge=share)
        ours = wrsnopt.solve(instance, "search", time_limit=10)
        rival, name = best_baseline(instance)
        return (
            share,
            seed,
            round(ours.objective),
            round(rival.objective),
            name,
            ours.objective / rival.objective,
            left(instance, ours),
            left(instance, rival),
        )

    header = [
        "final_charge",
        "seed",
        "search",
        "baseline",
        "which",
        "ratio",
        "search leaves",
        "baseline leaves",
    ]
    for share in (0.1, 0.5):
        columns = table(header, (row(share, seed) for seed in range(100, 110)))
        target("search / baseline", mean(columns["ratio"]), at_most=0.5)


def margins():
    """What drain_error=0.1 with final_charge=0.1 costs, in 30 s; and the farm, in 60 s."""

    def row(name):
        plain = case(name)
        careful = plain.replace(drain_error=0.1, final_charge=0.1)
        cost = wrsnopt.solve(plain, time_limit=30).objective
        careful_cost = wrsnopt.solve(careful, time_limit=30).objective
        return name, round(cost), round(careful_cost), 100 * (careful_cost / cost - 1)

    columns = table(
        ["case", "plain", "with margins", "more (%)"], map(row, ("schedule-50", "schedule-100"))
    )
    target("the most that the margins cost, in percent,", max(columns["more (%)"]), at_most=20)
    farm = wrsnopt.solve(case("schedule-farm"))
    table(
        ["farm", "bound", "gap (%)"], [(round(farm.objective), round(farm.bound), 100 * farm.gap)]
    )
    target(
        "the farm / its known plan",
        farm.objective / EXPECTED["schedule-farm"]["best_known"],
        at_most=0.85,
    )


def with_night_windows(instance, seed):
    """A third of the sensors that last two days are open only from 22:00 to 04:00."""
    data = instance.to_dict()
    usable = instance.battery_max - instance.battery_min
    slow = [sensor for sensor in data["sensors"] if 2 * DAY * sensor["drain"] <= usable]
    evenings = np.arange(-2 * HOUR, instance.horizon, DAY).tolist()
    for sensor in np.random.default_rng(seed).choice(slow, len(slow) // 3, replace=False):
        sensor["windows"] = [[max(0.0, evening), evening + 6 * HOUR] for evening in evenings]
    return wrsnopt.read(data)


def rules():
    """A test case with max_stops=6 and windows at night, in 30 s; and 1,000 sensors with all three rules, in 60 s."""

    def row(seed):
        instance = with_night_windows(case("schedule-100").replace(max_stops=6), seed)
        ours = wrsnopt.solve(instance, time_limit=30)
        rival, name = best_baseline(instance)
        ratio = ours.objective / rival.objective
        return round(ours.objective), round(rival.objective), name, ratio, 100 * ours.gap

    columns = table(["auto", "baseline", "which", "ratio", "gap (%)"], map(row, SEEDS))
    target("auto / baseline, at its most", max(columns["ratio"]), at_most=0.7)

    fields = {"max_stops": 6, "round_cost": 500, "window_hours": "22-4", "window_share": 1 / 3}
    figures, memory = in_fresh_process(_solve_large, 0, 90, "auto", fields)
    table(["auto", "bound", "stops", "seconds", "GB"], [(*figures, memory)])
    target("memory in GB", memory, at_most=2)


def variants():
    """A variant that adds nothing, by auto in 30 s, against search in 2 s. The networks last ten days."""
    wrsnopt.register_variant("charging-schedule", "empty", lambda model, instance: None)

    def row(sensors, seed):
        instance = network(seed, sensors=sensors, **TEN_DAYS)
        try:
            variant = wrsnopt.solve(instance, variant="empty", time_limit=30).objective
        except wrsnopt.InputError:
            return sensors, seed, "too large"
        search = wrsnopt.solve(instance, "search", time_limit=2).objective
        return sensors, seed, variant / search if variant else "no plan"

    sizes = (10, 30, 50, 80, 120)
    rows = (row(size, seed) for size in sizes for seed in (0, 1))
    table(["sensors", "seed", "variant / search"], rows)


def lifetimes():
    """longest in 30 s, if the sensors drain 1.5 times what the fleet can give; and the best of the policies."""

    def row(name, instance):
        details = wrsnopt.longest(instance, time_limit=30).details
        lifetime = details["lifetime"]
        too_long = details["too_long"] or instance.horizon
        by_policies = max(
            wrsnopt.longest(instance, policy, threshold=threshold).details["lifetime"]
            for policy in ("edf", "njnp")
            for threshold in (0.3, 0.6, 0.9)
        )
        gap = 100 * (1 - lifetime / too_long)
        return name, round(lifetime), round(too_long), gap, lifetime / by_policies

    def overloaded(seed, sensors, vehicles):
        drain = 1.5 * 5 * vehicles / sensors
        fields = {"drains": "uniform", "min_drain": 0.5 * drain, "max_drain": 1.5 * drain}
        instance = network(seed, sensors=sensors, vehicles=vehicles, **fields)
        return row(f"{sensors} sensors, {vehicles} vehicles", instance)

    header = ["network", "lifetime", "too long", "gap (%)", "over the best policy"]
    columns = table(header, [row("two hungry", case("schedule-two-hungry"))])
    target("the gap in percent", columns["gap (%)"][0], at_most=3)
    sizes = itertools.product((10, 20, 50, 100, 200), (1, 2))
    table(header, (overloaded(seed, *size) for seed, size in enumerate(sizes, 400)))


def online():
    """Noisy drains: rolling in 60 s on the test case and in 20 s on ten networks, and the bound with hindsight."""

    def row(name, instance, seconds):
        cost = wrsnopt.solve(instance, "rolling", time_limit=seconds).objective
        run = Run(PROBLEM, instance, time_limit=5)
        bound_with_hindsight(instance, run, with_lp=True)
        rival, which = best_baseline(instance)
        return (
            name,
            round(cost),
            round(rival.objective),
            which,
            cost / rival.objective,
            round(run.bound),
            100 * (1 - run.bound / cost),
        )

    header = ["network", "rolling", "baseline", "which", "ratio", "hindsight", "gap (%)"]
    columns = table(header, [row("schedule-noisy", case("schedule-noisy"), 60)])
    (cost,) = columns["rolling"]
    (ratio,) = columns["ratio"]
    target("rolling / the known plan", cost / EXPECTED["schedule-noisy"]["best_known"], at_most=1)
    target("rolling / baseline", ratio, at_most=0.6)
    noisy = {
        "sensors": 50,
        "drain_noise": 0.3,
        "drain_bias": 0.2,
        "outage_cost": 1,
        "final_charge": 0.05,
    }
    columns = table(header, (row(seed, network(seed, **noisy), 20) for seed in range(200, 210)))
    target("rolling / baseline", mean(columns["ratio"]), at_most=0.6)


def simulator():
    """Steps of the simulator at 100 sensors, the policy included."""

    def row(noise):
        instance = network(0, horizon=180 * DAY, outage_cost=1, drain_noise=noise)
        steps = 0
        running = wrsnopt.Simulator(instance)
        began = time.perf_counter()
        while not running.done:
            running.follow(lambda view: view.requests[0] if len(view.requests) else None)
            steps += 1
        return noise, steps, round(steps / (time.perf_counter() - began))

    columns = table(["drain_noise", "steps", "steps a second"], map(row, (0.0, 0.3)))
    target("steps a second", min(columns["steps a second"]), at_least=5000)


def tours():
    """Published shortest tours, and ten days that repeat."""
    home = folder("DEPLOYMENTS", holding="berlin52.tsp and shi2011_50_nodes.csv")
    logging.getLogger("wrsnopt").setLevel(logging.ERROR)
    berlin = wrsnopt.import_instance("charging-schedule", home / "berlin52.tsp", drain=0.01)
    shi = wrsnopt.import_instance(
        "charging-schedule",
        home / "shi2011_50_nodes.csv",
        station=(0, 0),
        sink=(500, 500),
        repeats=True,
        horizon=10 * DAY,
    )

    def row(name, places, published, seed):
        result = wrsnopt.solve(
            one_visit_each([(place.x, place.y) for place in places]), time_limit=10, seed=seed
        )
        return name, published, f"{result.objective:.2f}", result.status, result.seconds

    known = [
        ("berlin52", berlin.sensors, "7544.37"),
        ("Shi et al.", [shi.station, *shi.sensors], "5817.84"),
    ]
    columns = table(
        ["places", "published", "auto", "status", "seconds"],
        (row(*tour, seed) for tour in known for seed in SEEDS),
    )
    found = sum(map(operator.eq, columns["published"], columns["auto"]))
    target("tours found", found, at_least=len(columns["auto"]))

    def repeating_row(method, seed):
        result = wrsnopt.solve(shi, method, time_limit=15, seed=seed)
        bound = result.bound and round(result.bound * shi.speed)
        return result.method, round(result.details["distance"]), bound

    runs = [("tour", 0), *(("auto", seed) for seed in SEEDS)]
    table(["ten days that repeat", "metres", "bound (m)"], (repeating_row(*run) for run in runs))


def by_pyvrp(points, demands, capacity, seconds, seed):
    """The length of PyVRP's routes, from the first point. It takes integers, so distances are in hundredths."""
    # Only this part needs the extra `bench`.
    import pyvrp
    from pyvrp.stop import MaxRuntime

    model = pyvrp.Model()
    places = [model.add_location(x, y) for x, y in points]
    model.add_depot(places[0])
    model.add_vehicle_type(len(demands), capacity=capacity)
    for place, demand in zip(places[1:], demands, strict=True):
        model.add_client(place, delivery=demand)
    for origin, a in zip(places, points, strict=True):
        for goal, b in zip(places, points, strict=True):
            model.add_edge(origin, goal, distance=round(100 * math.dist(a, b)))
    result = model.solve(MaxRuntime(seconds), seed=seed, display=False, collect_stats=False)
    return result.cost() / 100


def routing():
    """Capacitated routing, 5 s each. PyVRP may not split a delivery, and search may."""

    def row(seed, sensors, per_round):
        rng = np.random.default_rng(seed)
        points = rng.uniform(0, 1000, (sensors + 1, 2)).tolist()
        demands = rng.integers(1, 20, sensors).tolist()
        capacity = 10 * per_round
        instance = one_visit_each(points, demands, capacity)
        ours = wrsnopt.solve(instance, "search", time_limit=5).objective
        theirs = by_pyvrp(points, demands, capacity, 5, seed)
        return sensors, per_round, round(ours), round(theirs), 100 * (ours / theirs - 1)

    sizes = [(50, 8), (100, 5), (100, 12), (100, 25), (200, 10), (200, 25)]
    header = ["sensors", "stops a round", "search", "PyVRP", "above (%)"]
    columns = table(header, (row(seed, *size) for seed, size in enumerate(sizes)))
    target("the most above PyVRP, in percent", max(columns["above (%)"]), at_most=1)


def model():
    """Seconds for milp to prove 10 sensors, 2 vehicles and 4 periods."""
    small = {
        "sensors": 10,
        "vehicles": 2,
        "horizon": 5e5,
        "drains": "uniform",
        "min_drain": 0.02,
        "max_drain": 0.04,
    }
    kinds = [
        {},
        {"total_energy": 28_000},
        {"repeats": True},
        {"outage_cost": 0.002, "max_drain": 0.06, "total_energy": 30_000},
    ]

    def row(seed, fields):
        result = wrsnopt.solve(network(seed, **small | fields), "milp", periods=4)
        return seed, ", ".join(fields), result.status, result.seconds

    columns = table(
        ["seed", "with", "status", "seconds"], (row(*pair) for pair in enumerate(2 * kinds, 100))
    )
    target_all("models that are proven", columns["status"], "discrete_optimal")


def _large_network(seed, days, **fields):
    return network(seed, sensors=1000, vehicles=10, horizon=days * DAY, **fields)


def _solve_large(seed, days, method, fields=None, **options):
    result = wrsnopt.solve(_large_network(seed, days, **fields or {}), method, **options)
    stops = sum(len(trip.stops) for trip in result.plan.rounds)
    return round(result.objective), round(result.bound or 0), stops, result.seconds


def scale():
    """1,000 sensors, 10 vehicles and 90 days."""

    def row(seed):
        figures, memory = in_fresh_process(_solve_large, seed, 90, "auto", time_limit=SCALE_LIMIT)
        rival, name = best_baseline(_large_network(seed, 90), (0.02, 0.05, 0.1, 0.3))
        return *figures, memory, round(rival.objective), name

    columns = table(
        ["auto", "bound", "stops", "seconds", "GB", "baseline", "which"], map(row, SEEDS)
    )
    target(
        "auto / baseline, at its most", max(ratios(columns["auto"], columns["baseline"])), at_most=1
    )
    target("memory in GB", max(columns["GB"]), at_most=2)


def field():
    """The same with a matrix, shifts of ten hours, a stop time and margins, in 60 s."""
    fields = {
        "detour": 0.5,
        "hours": "8-18",
        "stop_time": 30,
        "drain_error": 0.1,
        "final_charge": 0.1,
    }

    def row(seed):
        figures, memory = in_fresh_process(_solve_large, seed, 90, "auto", fields)
        return *figures, memory

    columns = table(["auto", "bound", "stops", "seconds", "GB"], map(row, SEEDS))
    target("memory in GB", max(columns["GB"]), at_most=2)


def horizons():
    """1,000 sensors and 10 vehicles: search, with 300 iterations for each day of the horizon."""

    def row(seed, days):
        (cost, _, stops, seconds), memory = in_fresh_process(
            _solve_large, seed, days, "search", iterations=300 * days
        )
        return days, stops, cost, seconds, memory

    header = ["days", "stops", "cost", "seconds", "GB"]
    columns = table(header, (row(seed, days) for seed in SEEDS for days in (90, 720)))
    seconds_per_stop = ratios(columns["seconds"], columns["stops"])
    short = geometric_mean(seconds_per_stop[0::2])
    long = geometric_mean(seconds_per_stop[1::2])
    target("seconds for each stop, 720 days / 90 days", long / short, at_most=2)


if __name__ == "__main__":
    main(
        cases,
        proofs,
        baselines,
        margins,
        rules,
        variants,
        lifetimes,
        online,
        simulator,
        model,
        scale,
        field,
        horizons,
        routing,
        tours,
    )
