"""Bounds just past the proven sizes, and proofs on two threads."""

from statistics import geometric_mean, mean

from common import main, table, target

import wrsnopt

SEEDS = range(5)


def _gaps(problem, fields, most):
    """`fields` has the sizes of each row, and `most` its target in percent."""

    def row(own):
        results = [wrsnopt.solve(wrsnopt.generate(problem, seed, **own)) for seed in SEEDS]
        values, bounds, gaps = (
            [r[name] for r in results] for name in ("objective", "bound", "gap")
        )
        return (
            "/".join(map(str, own.values())),
            mean(values),
            mean(bounds),
            100 * mean(gaps),
            100 * max(gaps),
        )

    rows = table(["size", "value", "bound", "mean gap (%)", "worst (%)"], map(row, fields))
    for (size, _, _, gap, _), wanted in zip(rows, most, strict=True):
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
    """Outer fronts by auto in 20 s, and whole fronts of 16 sensors by exact in 60 s."""

    def row(name, instance, method, seconds):
        result = wrsnopt.solve(instance, method, time_limit=seconds)
        delay_gap = 1 - result.details["outer_front"][0][1] / result.plan.front[0].mean_delay
        return name, result.status, result.seconds, 100 * delay_gap, 100 * result.gap

    def generated(sensors, count, method, seconds):
        return [
            (
                f"{sensors} sensors",
                wrsnopt.generate("charging-rounds", s, sensors=sensors),
                method,
                seconds,
            )
            for s in range(count)
        ]

    runs = [
        ("Table 1", "rounds-table1", "auto", 20),
        *generated(20, 3, "auto", 20),
        *generated(50, 3, "auto", 20),
    ]
    runs += generated(16, 5, "exact", 60)
    rows = table(
        ["instance", "status", "seconds", "least delay's gap (%)", "gap (%)"],
        (row(*run) for run in runs),
    )
    target("the gap of Table 1's least delay", rows[0][3], at_most=3)
    target("the gap of its hypervolume", rows[0][4], at_most=15)
    target(
        "fronts of 16 sensors that are proven", sum(row[1] == "optimal" for row in rows), at_least=5
    )


def threads():
    """Seconds to a proof by exact, on one thread and on two."""
    sizes = {
        "source-placement": {"sensors": 50, "sites": 100, "sources": 10},
        "charging-rounds": {"sensors": 14},
        "charging-path": {"sensors": 60, "sites": 100, "horizon": 200},
    }
    for problem, fields in sizes.items():
        instances = (wrsnopt.generate(problem, seed, **fields) for seed in SEEDS)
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
