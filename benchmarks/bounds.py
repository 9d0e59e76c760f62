"""Bounds just past the proven sizes, and proofs on two threads."""

from statistics import geometric_mean, mean

from common import SEEDS, main, table, target

import wrsnopt

FIVE_SEEDS = range(5)


def _gaps(problem, fields, most):
    """`fields` has the sizes of each row, and `most` its target in percent."""

    def row(own):
        results = [wrsnopt.solve(wrsnopt.generate(problem, seed, **own)) for seed in FIVE_SEEDS]
        values, bounds, gaps = (
            [r[name] for r in results] for name in ("objective", "bound", "gap")
        )
        return (
            "/".join(map(str, own.values())),
            mean(values),
            mean(bounds),
            100 * mean(gaps),
            100 * max(gaps),
            sum(result.status == "optimal" for result in results),
        )

    rows = table(
        ["size", "value", "bound", "mean gap (%)", "worst (%)", "proven"], map(row, fields)
    )
    for (size, _, _, gap, *_), wanted in zip(rows, most, strict=True):
        target(f"the gap at {size}", gap, at_most=wanted)


def paths():
    """Sensors/sites/horizon: auto in 60 s, on five networks each."""
    sizes = ((100, 150, 200), (200, 200, 300), (500, 300, 400))
    _gaps(
        "charging-path",
        [dict(zip(("sensors", "sites", "horizon"), s, strict=True)) for s in sizes],
        (3, 25, 35),
    )


def sources():
    """Sensors/sites/sources: auto in 60 s, on five networks each."""
    sizes = ((100, 200, 15), (200, 400, 20), (1000, 1000, 50))
    _gaps(
        "source-placement",
        [dict(zip(("sensors", "sites", "sources"), s, strict=True)) for s in sizes],
        (15,) * 3,
    )


def fronts():
    """Outer fronts by auto in 20 s."""

    def row(sensors, seed):
        is_table = sensors == "Table 1"
        instance = (
            "rounds-table1"
            if is_table
            else wrsnopt.generate("charging-rounds", seed, sensors=sensors)
        )
        result = wrsnopt.solve(instance, time_limit=20, seed=seed)
        delay_gap = 1 - result.details["outer_front"][0][1] / result.plan.front[0].mean_delay
        return sensors, seed, 100 * delay_gap, 100 * result.gap

    rows = table(
        ["sensors", "seed", "least delay's gap (%)", "gap (%)"],
        (row(sensors, seed) for sensors in ("Table 1", 20, 50) for seed in SEEDS),
    )
    target("the gap of Table 1's least delay", mean(r[2] for r in rows[: len(SEEDS)]), at_most=3)
    target("the gap of its hypervolume", mean(r[3] for r in rows[: len(SEEDS)]), at_most=15)


def threads():
    """Seconds to a proof by exact, on one thread and on two."""
    sizes = {
        "source-placement": {"sensors": 50, "sites": 100, "sources": 10},
        "charging-rounds": {"sensors": 17},
        "charging-path": {"sensors": 75, "sites": 120, "horizon": 200},
    }
    for problem, fields in sizes.items():
        instances = (wrsnopt.generate(problem, seed, **fields) for seed in FIVE_SEEDS)
        rows = table(
            [problem, "1 thread", "2 threads"],
            (
                (i.name, *(wrsnopt.solve(i, "exact", threads=n).seconds for n in (1, 2)))
                for i in instances
            ),
        )
        target("one thread / two", geometric_mean(one / two for _, one, two in rows), at_least=1.6)


if __name__ == "__main__":
    main(paths, sources, fronts, threads)
