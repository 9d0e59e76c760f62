"""The declarative model, on any solver."""

from wrsnopt.core.run import Run
from wrsnopt.milp.formulation import solve_formulation
from wrsnopt.milp.options import MilpOptions
from wrsnopt.problems.charging_path import model
from wrsnopt.problems.charging_path.algorithms.network import Network, too_far
from wrsnopt.problems.charging_path.algorithms.travel import Travel
from wrsnopt.problems.charging_path.instance import ChargingPath


class Options(MilpOptions, model.Options):
    pass


def solve(instance: ChargingPath, options: Options, run: Run) -> None:
    """The orienteering model over the slot DAG, solved by HiGHS or another solver."""
    if reason := too_far(instance, Travel(instance, run)):
        run.prove_infeasible(reason)
        return
    solve_formulation(model.FORMULATION, instance, options, run)
    if run.objective == 0 and not Network(instance, Travel(instance, run), run).course.sites:
        run.prove_bound(0.0)
