"""Measures the benchmark set, and writes instances/library/benchmark.json.

It measures the models that the file lacks, and those that fit a pattern on the command line, such
as 'bench-*'. All of them take about 25 minutes. The file's times must all come from one machine.
"""

import fnmatch
import json
import sys
import tempfile
import time
from pathlib import Path

import highspy

import wrsnopt

FILE = Path(__file__).with_name("library") / "benchmark.json"
SEED = 1
TIME_LIMIT = 600
MOST_SECONDS = {"easy": 6, "medium": 30, "hard": TIME_LIMIT}
"""These give a new model its grade. A model that has one keeps it."""


def sources(sensors, sites, count, formulation, **fields):
    kind = formulation + "-capped" * bool(fields)
    fields |= {"sensors": sensors, "sites": sites, "sources": count}
    name = f"bench-source-{sensors}-{sites}-{count}-{kind}"
    return name, "source-placement", fields, {"formulation": formulation}


def chargers(sensors, count, epsilon=0.1):
    fields = {"sensors": sensors, "side": round(15 * sensors**0.5), "chargers": count}
    return (
        f"bench-directional-{sensors}-{count}",
        "directional-placement",
        fields,
        {"epsilon": epsilon},
    )


def path(sensors, sites, horizon):
    fields = {"sensors": sensors, "sites": sites, "horizon": horizon}
    return f"bench-path-{sensors}-{sites}-{horizon}", "charging-path", fields, {}


def rounds(sensors, charging):
    fields = {"sensors": sensors, "charging": charging}
    return f"bench-rounds-{sensors}-{charging}", "charging-rounds", fields, {}


def schedule(sensors, vehicles, periods):
    drains = {"drains": "uniform", "min_drain": 0.02, "max_drain": 0.04}
    fields = {"sensors": sensors, "vehicles": vehicles, "horizon": 125_000 * periods, **drains}
    name = f"bench-schedule-{sensors}-{vehicles}-{periods}"
    return name, "charging-schedule", fields, {"periods": periods}


def tour(sensors, sites):
    fields = {"sensors": sensors, "sites": sites, "side": 100, "radius": 50, "stop_time": 20}
    return f"bench-tour-{sensors}-{sites}", "charging-tour", fields, {}


RECIPES = [
    *(
        sources(*size, formulation)
        for size in ((15, 25, 4), (20, 30, 5), (25, 40, 5), (30, 50, 6))
        for formulation in ("tightened", "textbook")
    ),
    sources(35, 55, 7, "tightened"),
    sources(20, 30, 5, "tightened", max_power=0.3),
    sources(20, 30, 5, "textbook", max_power=0.3),
    sources(50, 100, 10, "textbook"),
    *(chargers(*size) for size in ((70, 14), (100, 15), (100, 20), (100, 25), (200, 30))),
    chargers(200, 60),
    *(path(*size) for size in ((20, 50, 100), (20, 50, 200), (30, 50, 100), (30, 50, 200))),
    *(path(*size) for size in ((40, 60, 100), (50, 80, 100))),
    *(rounds(sensors, charging) for sensors in (7, 8, 10) for charging in ("full", "balance")),
    rounds(12, "full"),
    *(schedule(*size) for size in ((8, 1, 4), (10, 2, 4), (12, 2, 5))),
    *(tour(*size) for size in ((30, 15), (40, 20), (50, 25))),
]


def by_highs(file):
    """Cold, on one thread, with HiGHS's own defaults."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", float(TIME_LIMIT))
    highs.readModel(str(file))
    began = time.perf_counter()
    highs.run()
    is_proven = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    seconds, info, lp = time.perf_counter() - began, highs.getInfo(), highs.getLp()
    size = {
        "variables": lp.num_col_,
        "integers": sum(kind == highspy.HighsVarType.kInteger for kind in lp.integrality_),
        "constraints": lp.num_row_,
        "nonzeros": len(lp.a_matrix_.value_),
    }
    return (
        size,
        round(seconds, 1) if is_proven else None,
        info.objective_function_value,
        info.mip_dual_bound,
    )


def by_our_methods(instance):
    """The model's optimum, where a method that shares nothing with HiGHS proves it."""
    if instance.problem in ("directional-placement", "charging-schedule"):
        return None
    result = wrsnopt.solve(
        instance, "lpa" if instance.problem == "charging-path" else "exact", time_limit=30
    )
    if result.status not in ("optimal", "discrete_optimal"):
        return None
    if instance.problem == "charging-rounds":
        return result.plan.front[0].mean_delay
    return result.discrete.objective if result.discrete else result.objective


def measure(name, problem, fields, options):
    instance = wrsnopt.generate(problem, SEED, name=name, **fields)
    with tempfile.TemporaryDirectory() as folder:
        wrsnopt.export(instance, Path(folder, "model.mps"), **options)
        size, seconds, *values = by_highs(Path(folder, "model.mps"))
    objective, bound = map(abs, values)  # the file negates a maximisation
    if (optimum := by_our_methods(instance)) is not None:
        assert (
            min(objective, bound) * (1 - 2e-5) <= optimum <= max(objective, bound) * (1 + 2e-5)
        ), name
        objective = bound = optimum
    recipe = {"name": name, "problem": problem, "seed": SEED, "fields": fields, "options": options}
    return recipe | size | {"objective": objective, "bound": bound, "seconds": seconds}


def grade_of(seconds):
    if seconds is None:
        return "very-hard"
    return next(grade for grade, most in MOST_SECONDS.items() if seconds <= most)


def main(patterns):
    known = {model["name"]: model for model in json.loads(FILE.read_text())["models"]}
    for name, *recipe in RECIPES:
        is_asked_for = any(fnmatch.fnmatch(name, pattern) for pattern in patterns)
        if name in known and not is_asked_for:
            continue
        model = measure(name, *recipe)
        model["grade"] = known[name]["grade"] if name in known else grade_of(model["seconds"])
        known[name] = model
        print(model, flush=True)
        lines = ",\n".join(json.dumps(known[each]) for each, *_ in RECIPES if each in known)
        FILE.write_text(f'{{"format": 1, "models": [\n{lines}\n]}}\n')


if __name__ == "__main__":
    main(sys.argv[1:])
