"""Charging paths: exact against the slot methods, the orienteering files, and scale.

OPTW names a folder with Righini and Salani's files and a best_known.csv of instance and score.
"""

import csv
import logging
import os
import sys
from pathlib import Path
from statistics import geometric_mean

from common import in_fresh_process, main, table, target

import wrsnopt


def orienteering_files():
    if "OPTW" not in os.environ:
        sys.exit("Set OPTW to the folder of orienteering files.")
    folder = Path(os.environ["OPTW"])
    logging.getLogger("wrsnopt").setLevel(logging.ERROR)
    with open(folder / "best_known.csv") as scores:
        for row in csv.DictReader(scores):
            instance = wrsnopt.import_instance("charging-path", folder / f"{row['instance']}.txt")
            yield instance, float(row["score"])


def slots():
    """Seconds to a proof at 30 sensors and 50 sites, with slots of 1 s."""

    def row(horizon, seed):
        instance = wrsnopt.generate("charging-path", seed, sensors=30, horizon=horizon)
        exact, lpa, warm = (wrsnopt.solve(instance, method) for method in ("exact", "lpa", "milp"))
        cold = wrsnopt.solve(instance, "milp", warm_start=False)
        assert exact.status == "optimal"
        assert warm.status == "discrete_optimal"
        assert lpa.discrete.objective <= warm.objective <= exact.objective
        times = (result.seconds for result in (exact, lpa, warm, cold))
        return horizon, seed, exact.objective, warm.objective, *times

    header = ["horizon", "seed", "optimum", "slots' optimum", "exact", "lpa", "milp", "milp, cold"]
    rows = table(header, (row(horizon, seed) for horizon in (100, 200) for seed in range(4)))
    target("cold milp / exact", geometric_mean(row[7] / row[4] for row in rows), at_least=100)
    target("milp's longest time", max(row[6] for row in rows), at_most=60)
    print(f"lpa / exact is {geometric_mean(row[5] / row[4] for row in rows):.3g}")


def orienteering():
    """The orienteering files: when search reaches the published score, and when exact proves it."""

    def row(instance, score):
        search = wrsnopt.solve(instance, "search", time_limit=5, patience=100_000)
        exact = wrsnopt.solve(instance, "exact")
        reached = next((at for at, value, _ in search.trace if (value or 0) >= score), "never")
        return instance.name, score, reached, exact.objective, exact.status, exact.seconds

    header = ["file", "published", "search (s)", "exact", "status", "exact (s)"]
    rows = table(header, (row(*case) for case in orienteering_files()))
    target("files that search reaches", sum(row[2] != "never" for row in rows), at_least=len(rows))
    target("files that exact proves", sum(row[4] == "optimal" for row in rows), at_least=24)


def scale():
    """2,000 sensors and 500 sites, with a limit of 28 s."""
    instance = wrsnopt.generate("charging-path", sensors=2000, sites=500)

    def row(method):
        result, memory = in_fresh_process(wrsnopt.solve, instance, method, time_limit=28)
        return method, result.objective, result.seconds, memory

    rows = table(["method", "charged", "seconds", "GB"], map(row, ["search", "auto", "greedy"]))
    target("search / greedy", rows[0][1] / rows[2][1], at_least=1)
    target("memory in GB", max(row[3] for row in rows), at_most=2)


if __name__ == "__main__":
    main(slots, scale, orienteering)
