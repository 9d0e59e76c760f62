"""The declarative model, on any solver."""

from wrsnopt.milp.formulation import solve_formulation
from wrsnopt.milp.options import MilpOptions
from wrsnopt.problems.charging_path import model
from wrsnopt.problems.charging_path.algorithms.network import network_of, too_far, travel_of
from wrsnopt.problems.charging_path.instance import ChargingPath
from wrsnopt.runtime.run import Run


class PathMilpOptions(MilpOptions, model.SlotOptions):
    pass


def solve(instance: ChargingPath, options: PathMilpOptions, run: Run) -> None:
    """The orienteering model over the slot DAG, solved by HiGHS or another solver."""
    if reason := too_far(instance, travel_of(instance, run)):
        run.prove_infeasible(reason)
        return
    solve_formulation(model.FORMULATION, instance, options, run)
    if run.objective == 0 and not network_of(instance, run).data.sites:
        run.prove_bound(0.0)
