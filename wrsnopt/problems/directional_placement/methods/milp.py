"""The declarative model, on any solver."""

from wrsnopt.milp.formulation import solve_formulation
from wrsnopt.milp.options import MilpOptions
from wrsnopt.problems.directional_placement import model
from wrsnopt.problems.directional_placement.algorithms.candidates import candidates_of
from wrsnopt.problems.directional_placement.algorithms.network import open_network
from wrsnopt.problems.directional_placement.algorithms.shortage import decide_min_share
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement
from wrsnopt.runtime.run import Run


class DirectionalMilpOptions(MilpOptions, model.DirectionalModelOptions):
    pass


def solve(instance: DirectionalPlacement, options: DirectionalMilpOptions, run: Run) -> None:
    """The paper's P2 over the complete candidates, solved by HiGHS or another solver."""
    candidates = candidates_of(open_network(instance, run), options, run)
    solve_formulation(model.FORMULATION, instance, options, run)
    if run.plan is None and instance.min_share and not run.expired:
        decide_min_share(candidates, run)
    if run.objective == 1:
        run.prove_bound(1.0)
