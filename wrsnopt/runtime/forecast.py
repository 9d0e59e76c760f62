"""Planning once on a forecast, and being judged on what happens."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wrsnopt.core.text import listing
from wrsnopt.core.verdict import Verdict
from wrsnopt.runtime.run import Run


def on_the_forecast(run: Run, work: Callable[[Run], Any]) -> Any:
    """The work gets a run that knows only the forecast. What it proves there says nothing of what happens."""
    if (forecast := run.problem.forecast(run.instance)) is run.instance:
        return work(run)
    planning = run.beside(run.remaining, forecast)
    planning.threads, planning.details = run.threads, run.details
    planning.timings, planning.versions = run.timings, run.versions
    try:
        if (plan := work(planning)) is not None:
            planning.offer(plan)
    finally:
        planning.flush()
        run.timed_out |= planning.timed_out
        _replay(run, planning)
    return None


def held(planning: Run, start: Any) -> Any:
    """The user's start, unless the forecast speaks against it."""
    if start is None or planning.problem.check(planning.instance, start):
        return start
    planning.warn_once("the start does not hold on the forecast, and is not used")
    return None


def _replay(run: Run, planning: Run) -> None:
    check, plan = run.problem.check, planning.plan
    if plan is None:
        if planning.message:
            run.explain(f"on the forecast, {planning.message}")
    elif faults := check(run.instance, plan).violations:
        run.note_failure(
            plan,
            f"the plan holds on the forecast, but not on what happens: {listing(faults, most=3)}. "
            "Plan with a wider margin, or use the method auto",
        )
    else:
        if planning.problem.tie_break:  # a variant's own objective, which only its model knows
            run.problem = replace(planning.problem, check=lambda *_: Verdict(planning.objective))
        run.offer(plan)
