"""The default method."""

import math

from wrsnopt.core.method import Options
from wrsnopt.core.record import Fraction
from wrsnopt.problems.directional_placement.algorithms.listing import site_coefficients
from wrsnopt.problems.directional_placement.algorithms.loosening import loosened_afterwards
from wrsnopt.problems.directional_placement.algorithms.portfolio import DirectionalPortfolio
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement
from wrsnopt.runtime.cooling import SearchOptions
from wrsnopt.runtime.run import Run

# With sites, a model of up to this many coefficients is solved after a short search, or after a long one.
_SMALL_MODEL, _LARGE_MODEL = 50_000, 600_000


class CertifyingOptions(Options):
    gap: Fraction = 1e-4
    """The relative gap within which a plan counts as optimal."""
    enough: Fraction = 5e-4
    """Stop early when the bound is final and the gap is this small. The plan is then not called optimal."""


def solve(instance: DirectionalPlacement, options: CertifyingOptions, run: Run) -> None:
    """The best plan the time allows, with a proven bound. With sites, it proves the optimum."""
    run.gap = options.gap
    portfolio = DirectionalPortfolio(instance, run)
    size = site_coefficients(portfolio.network) if instance.sites else math.inf
    with loosened_afterwards(portfolio.network, run):
        if size > _LARGE_MODEL:
            portfolio.search(SearchOptions(), portfolio.certifying(options.enough))
        else:
            seconds = min(1.0, 0.1 * run.remaining) if size <= _SMALL_MODEL else 0.5 * run.remaining
            with run.phase("search", seconds):
                portfolio.search(SearchOptions(), portfolio.certifying(options.enough))
            if not run.done:
                _solve_model(instance, options, run)


def _solve_model(instance: DirectionalPlacement, options: CertifyingOptions, run: Run) -> None:
    # Pyomo takes a second to load, and only instances with sites need it.
    from wrsnopt.problems.directional_placement.methods import milp

    milp.solve(instance, milp.DirectionalMilpOptions(gap=options.gap), run)
