"""The declarative model, on any solver."""

from wrsnopt.core.run import Run
from wrsnopt.milp.formulation import solve_formulation
from wrsnopt.milp.options import MilpOptions
from wrsnopt.problems.source_placement import model
from wrsnopt.problems.source_placement.instance import SourcePlacement


class Options(MilpOptions, model.Options):
    pass


def solve(instance: SourcePlacement, options: Options, run: Run) -> None:
    """The Pyomo model, solved by HiGHS or another solver."""
    solve_formulation(model.FORMULATION, instance, options, run)
