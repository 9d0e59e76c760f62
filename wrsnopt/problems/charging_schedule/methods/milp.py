"""The declarative model, on any solver."""

from wrsnopt.milp.formulation import solve_formulation
from wrsnopt.milp.options import MilpOptions
from wrsnopt.problems.charging_schedule import model
from wrsnopt.problems.charging_schedule.algorithms.shortage import why_impossible
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule
from wrsnopt.runtime.run import Run


class ScheduleMilpOptions(MilpOptions, model.PeriodOptions):
    pass


def solve(instance: ChargingSchedule, options: ScheduleMilpOptions, run: Run) -> None:
    """The inventory-routing model over periods, solved by HiGHS or another solver."""
    if reason := why_impossible(instance):
        run.prove_infeasible(reason)
        return
    run.details["periods"] = model.Periods(instance, options.periods).count
    solve_formulation(model.FORMULATION, instance, options, run)
