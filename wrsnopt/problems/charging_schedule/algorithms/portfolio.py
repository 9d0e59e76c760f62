"""The search, with the bound beside it."""

import itertools
import math

from wrsnopt.problems.charging_schedule.algorithms import dispatch
from wrsnopt.problems.charging_schedule.algorithms.annealing import ScheduleSearch
from wrsnopt.problems.charging_schedule.algorithms.margins import given_margins_afterwards
from wrsnopt.problems.charging_schedule.algorithms.network import require_plannable
from wrsnopt.problems.charging_schedule.algorithms.relaxation import Relaxation, plain_bound
from wrsnopt.problems.charging_schedule.algorithms.routing import is_plain_routing, routing
from wrsnopt.problems.charging_schedule.algorithms.shortage import (
    only_just_out_of_reach,
    why_impossible,
)
from wrsnopt.problems.charging_schedule.algorithms.timetables import Timetables
from wrsnopt.problems.charging_schedule.check import check
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule, SchedulePlan
from wrsnopt.runtime.cooling import SearchOptions, offering
from wrsnopt.runtime.pacing import Task, share_time
from wrsnopt.runtime.run import Run

_RESCUE_THRESHOLDS = (0.3, 0.6, 0.85)


def search_and_bound(
    instance: ChargingSchedule,
    options: SearchOptions,
    run: Run[SchedulePlan],
    bound_share: float,
    timed_seconds: float = 60.0,
) -> None:
    """`bound_share` is the LP's time for each second of the search's. With 0 there is no LP."""
    if reason := why_impossible(instance):
        run.prove_infeasible(reason)
        return
    require_plannable(instance)
    run.prove_bound(plain_bound(instance))
    if reason := only_just_out_of_reach(instance):
        run.explain(reason)
        return
    timetables, start = Timetables(instance), run.plan
    if instance.allows_outages or not timetables.data.sensors:
        run.offer(SchedulePlan(rounds=()))
    tasks = {
        _searching(timetables, run, options, start): 1.0
        for _ in range(run.threads if timetables.data.sensors else 0)
    }
    if bound_share:
        tasks[Relaxation(instance, run, timed_seconds).bounding()] = bound_share
    run.explain(
        "the search found no plan in which every sensor stays on, and no proof that there is none. "
        "Raise the time limit, or add vehicles or charge_power"
        + ("." if instance.repeats else ". With an outage_cost, there is always a plan.")
    )
    with given_margins_afterwards(instance, run, options.iterations):
        share_time(run, tasks)


def bound_with_hindsight(instance: ChargingSchedule, run: Run[SchedulePlan], with_lp: bool) -> None:
    """It holds even for a plan that knows the actual drains. It comes last, so that it cannot shape the plan."""
    if reason := why_impossible(instance):
        run.prove_infeasible(reason)
        return
    run.prove_bound(plain_bound(instance))
    if with_lp:
        with run.phase("bound"):
            share_time(run, {Relaxation(instance, run, 60.0).bounding(): 1.0})


def _searching(
    timetables: Timetables,
    run: Run[SchedulePlan],
    options: SearchOptions,
    start: SchedulePlan | None,
) -> Task:
    if is_plain_routing(timetables):
        yield from routing(timetables, run, options)
        if options.iterations:
            return
        run.flush()
        start = run.plan
    search = ScheduleSearch(timetables, run, options)
    if start is not None and start.rounds:
        search.start_from(start)
    thresholds = iter(() if timetables.instance.repeats else _RESCUE_THRESHOLDS)

    def rescuing() -> Task:
        """In a fleet that is almost never idle, a rule may find a plan sooner."""
        if search.cost == math.inf and (threshold := next(thresholds, None)):
            simulator = dispatch.BaselineSimulator(timetables.instance, threshold)
            yield from dispatch.simulating(simulator, dispatch.most_urgent)
            if check(timetables.instance, plan := simulator.plan).feasible:
                run.offer(plan)
                search.start_from(plan)

    yield from offering(
        itertools.chain(search.building(), search.improving(rescuing)),
        lambda: search.cost,
        lambda: run.offer_soon(None, search.plan_maker(), search),
    )
