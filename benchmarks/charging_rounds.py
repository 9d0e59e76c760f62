"""Charging rounds: search against the paper's two methods, proofs, and scale."""

from common import SCALE_LIMIT, SEEDS, in_fresh_process, main, table, target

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


def _proofs(method, runs):
    def row(instance):
        result, memory = in_fresh_process(wrsnopt.solve, instance, method)
        points = len(result.plan.front)
        return instance.name, len(instance.sensors), result.status, points, result.seconds, memory

    return table(["instance", "sensors", "status", "points", "seconds", "GB"], map(row, runs))


def proofs():
    """The whole front by exact, with a limit of 60 s."""
    sizes = [(16, range(5)), (18, range(5)), (20, range(2))]
    runs = [network(seed, sensors) for sensors, seeds in sizes for seed in seeds]
    rows = _proofs("exact", [*runs, wrsnopt.read("rounds-table1")])
    target("proven fronts of 16 sensors", sum(r[2] == "optimal" for r in rows[:5]), at_least=5)


def model():
    """The whole front by milp, with a limit of 60 s."""
    rows = _proofs("milp", [network(seed, sensors) for sensors in (7, 8) for seed in range(5)])
    proven = sum(row[2] == "discrete_optimal" for row in rows[5:])
    target("proven fronts of 8 sensors", proven, at_least=5)


def scale():
    """1,000 sensors."""

    def row(seed):
        result, memory = in_fresh_process(
            wrsnopt.solve, network(seed, 1000), "search", time_limit=SCALE_LIMIT
        )
        points = result.plan.points
        return seed, len(points), points[0][1], points[-1][0], result.seconds, memory

    header = ["seed", "points", "least delay", "best utilization", "seconds", "GB"]
    target("memory in GB", max(row[5] for row in table(header, map(row, SEEDS))), at_most=1)


if __name__ == "__main__":
    main(equal_time, head_start, proofs, model, scale)
