"""wrsnopt against what a capable user would otherwise use: the same instances and limits, one thread.

Needs the extra `bench`, and OPTW as in charging_path.py. The other peers are in the problems' files.
"""

from statistics import geometric_mean, mean

import pyvrp
from charging_path import orienteering_files
from common import main, table, target
from pyvrp.stop import MaxRuntime
from source_placement import TEXTBOOK, networks

import wrsnopt

SOLVERS = ("highs", "scip")
# PyVRP takes integers, and minimises distance plus lost prizes. Distances are in tenths. The prizes are
# scaled so that they come first, and yet stay within the range of its default penalties.
TENTHS, PRIZE_SCALE = 10, 100


def by_pyvrp(instance, seconds, seed, prize_scale=PRIZE_SCALE):
    """One vehicle and optional clients with prizes, as in its documentation."""
    model = pyvrp.Model()
    places = [model.add_location(place.x, place.y) for place in (instance.start, *instance.sites)]
    model.add_depot(places[0], tw_late=round(TENTHS * instance.horizon))
    model.add_vehicle_type(1, tw_late=round(TENTHS * instance.horizon))
    for place, site, sensor in zip(places[1:], instance.sites, instance.sensors, strict=True):
        times = {
            "service_duration": site.charge_time,
            "tw_early": sensor.track[0][0],
            "tw_late": sensor.track[-1][0],
        }
        in_tenths = {name: round(TENTHS * time) for name, time in times.items()}
        model.add_client(
            place, prize=round(prize_scale * sensor.weight), required=False, **in_tenths
        )
    for origin, row in zip(places, instance.travel_times, strict=False):
        for goal, time in zip(places, row, strict=False):
            model.add_edge(
                origin, goal, distance=round(TENTHS * time), duration=round(TENTHS * time)
            )
    best = model.solve(MaxRuntime(seconds), seed=seed, display=False, collect_stats=False).best
    return best.prizes() / prize_scale if best.is_feasible() else 0.0


def orienteering():
    """Percent below the published scores after 1 s, over the orienteering files and two seeds."""
    files = list(orienteering_files())

    def row(name, solve):
        gaps = [
            100 * (1 - solve(instance, seed) / score)
            for instance, score in files
            for seed in range(2)
        ]
        return (
            name,
            round(mean(gaps), 3),
            round(max(gaps), 3),
            f"{sum(gap <= 0 for gap in gaps)} of {len(gaps)}",
        )

    methods = {
        "search": lambda instance, seed: (
            wrsnopt.solve(instance, "search", time_limit=1, seed=seed).objective
        ),
        "PyVRP": lambda instance, seed: by_pyvrp(instance, 1, seed),
    }
    rows = table(
        ["method", "mean", "worst", "reached"], (row(*method) for method in methods.items())
    )
    target("PyVRP's mean gap less ours", rows[1][1] - rows[0][1], at_least=0.001)


def outcome(result):
    gap = result.gap if result.discrete is None else None
    return (
        result.status,
        result.objective,
        "" if gap is None else round(100 * gap, 1),
        result.seconds,
    )


def large_proofs():
    """Instances beyond the solvers, with a limit of 60 s: exact on five, and the peers on the first."""
    paths = [
        wrsnopt.generate("charging-path", seed, sensors=60, sites=100, horizon=200)
        for seed in range(5)
    ]
    path_peers = {"lpa": {"method": "lpa"}} | {
        f"DAG on {s}": {"method": "milp", "solver": s} for s in SOLVERS
    }
    source_peers = {f"textbook on {solver}": TEXTBOOK | {"solver": solver} for solver in SOLVERS}
    for instances, peers in ((paths, path_peers), (networks(5, 50, 100, 10), source_peers)):
        runs = [(instance, "exact", {"method": "exact"}) for instance in instances]
        runs += [(instances[0], name, options) for name, options in peers.items()]
        rows = table(
            ["instance", "method", "status", "objective", "gap (%)", "seconds"],
            (
                (instance.name, name, *outcome(wrsnopt.solve(instance, **options)))
                for instance, name, options in runs
            ),
        )
        target(
            "instances that exact proves", sum(row[2] == "optimal" for row in rows[:5]), at_least=5
        )


def small_proofs():
    """Seconds to a proof of source placement at 30/50/6. The limit is 60 s."""

    def row(seed, instance):
        exact = wrsnopt.solve(instance, "exact")
        assert exact.status == "optimal"
        return (
            seed,
            exact.seconds,
            *(wrsnopt.solve(instance, solver=s, **TEXTBOOK).seconds for s in SOLVERS),
        )

    header = ["seed", "exact", *(f"textbook on {solver}" for solver in SOLVERS)]
    rows = table(header, (row(*case) for case in enumerate(networks(6, 30, 50, 6))))
    better = min(geometric_mean(row[column] / row[1] for row in rows) for column in (2, 3))
    target("the better solver / exact", better, at_least=500)


if __name__ == "__main__":
    main(orienteering, small_proofs, large_proofs)
