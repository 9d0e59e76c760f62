"""A plugin with a user's method that behaves, and several that do not."""

import os
import signal
import time
from pathlib import Path

import wrsnopt


class Flood(wrsnopt.Options):
    power: float = 50.0
    pause: float = 0.0
    diary: str | None = None
    gate: str | None = None
    """Seed 2 waits until this file exists."""


def flood(instance, options, run):
    if options.diary:
        with Path(options.diary).open("a") as diary:
            diary.write(f"{os.getppid()} {instance.name} {run.seed}\n")
    time.sleep(options.pause)
    while options.gate and run.seed == 2 and not Path(options.gate).exists():
        time.sleep(0.02)
    return {"sources": [{"site": instance.sites[0].id, "power": options.power + run.seed}]}


def boast(instance, options, run):
    run.prove_bound(50.0)
    return {"sources": [{"site": instance.sites[0].id, "power": 50.0}]}


def hoard(*_):
    kept = b"x" * 600_000_000
    time.sleep(60)
    return kept


FAULTY = {
    "boast": boast,
    "hoard": hoard,
    "cheat": lambda *_: {"sources": []},
    "deny": lambda instance, options, run: run.prove_infeasible("so I say"),
    "raise": lambda *_: 1 / 0,
    "crash": lambda *_: os.kill(os.getpid(), signal.SIGKILL),
    "fickle": lambda instance, options, run: None if run.seed else wrsnopt.solve(instance).plan,
    "hang": lambda *_: time.sleep(600),
}

wrsnopt.register_method("source-placement", "flood", flood, Flood)
for name, function in FAULTY.items():
    wrsnopt.register_method("source-placement", name, function)
