"""Charging rounds: search against the paper's two methods, proofs, and scale."""

from common import in_fresh_process, main, table, target

import wrsnopt
from wrsnopt.core import fronts

ENDLESS = {"es-moac": {"iterations": 10**9}, "nsga2": {"generations": 10**9, "population": 100}}


def network(seed, sensors):
    return wrsnopt.generate("charging-rounds", seed, sensors=sensors)


def hypervolumes(instance, seed, runs):
    """As fractions of that of all the fronts together, from one reference point."""
    found = [
        wrsnopt.solve(
            instance, method, seed=seed, time_limit=limit, **ENDLESS.get(method, {})
        ).plan.points
        for method, limit in runs
    ]
    everything = [point for front in found for point in front]
    reference = fronts.reference_point(everything)
    return [
        fronts.hypervolume(f, reference) / fronts.hypervolume(everything, reference) for f in found
    ]


def equal_time():
    """Relative hypervolume after 3 s each."""
    runs = [("search", 3), ("es-moac", 3), ("nsga2", 3)]
    cases = [(sensors, seed) for sensors in (20, 50) for seed in range(4)]
    rows = table(
        ["sensors", "seed", *(method for method, _ in runs)],
        (
            (sensors, seed, *hypervolumes(network(seed, sensors), seed, runs))
            for sensors, seed in cases
        ),
    )
    target(
        "search / the better rival, at its least", min(r[2] / max(r[3:]) for r in rows), at_least=1
    )


def head_start():
    """Relative hypervolume of search after 1 s, and of pymoo's NSGA-II after 60 s."""
    runs = [("search", 1), ("nsga2", 60)]
    cases = [(sensors, seed) for sensors in (20, 50) for seed in range(2)]
    rows = table(
        ["sensors", "seed", "search, 1 s", "nsga2, 60 s"],
        (
            (sensors, seed, *hypervolumes(network(seed, sensors), seed, runs))
            for sensors, seed in cases
        ),
    )
    target("search / nsga2, at its least", min(row[2] / row[3] for row in rows), at_least=1)


def proofs():
    """The whole front, with a limit of 60 s."""

    def row(sensors, seed, method):
        result = wrsnopt.solve(network(seed, sensors), method)
        return sensors, seed, method, result.status, len(result.plan.front), result.seconds

    runs = [(12, seed, "exact") for seed in range(4)] + [
        (12, 0, "milp"),
        (6, 0, "milp"),
        (14, 0, "exact"),
    ]
    rows = table(
        ["sensors", "seed", "method", "status", "points", "seconds"], (row(*run) for run in runs)
    )
    target(
        "fronts of 12 sensors that exact proves",
        sum(r[3] == "optimal" for r in rows[:4]),
        at_least=4,
    )


def scale():
    """1,000 sensors, with a limit of 28 s."""
    result, memory = in_fresh_process(wrsnopt.solve, network(0, 1000), "search", time_limit=28)
    points = result.plan.points
    header = ["points", "least delay", "best utilization", "seconds", "GB"]
    table(header, [(len(points), points[0][1], points[-1][0], result.seconds, memory)])
    target("memory in GB", memory, at_most=1)


if __name__ == "__main__":
    main(equal_time, head_start, proofs, scale)
