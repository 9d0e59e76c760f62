"""The covers take many LPs, inside the build of a model."""

import pytest

import wrsnopt
from wrsnopt import problems
from wrsnopt.milp.model.building import building
from wrsnopt.problems.source_placement.bounds.covers import covers
from wrsnopt.problems.source_placement.data.network import SourceNetwork
from wrsnopt.problems.source_placement.power.lp import PowerLp
from wrsnopt.runtime.budget import Stopped
from wrsnopt.runtime.run import Run


@pytest.mark.parametrize("last_lp", [1, 7])
def test_no_lp_begins_after_the_run_has_ended(monkeypatch, last_lp):
    instance = wrsnopt.read("source-10")
    network = SourceNetwork(instance)
    run = Run(problems.find(instance.problem), instance)
    solve = PowerLp.solve
    solved = []

    def solve_and_interrupt(lp, sites):
        solved.append(solve(lp, sites))
        if len(solved) == last_lp:
            run.interrupt()

    monkeypatch.setattr(PowerLp, "solve", solve_and_interrupt)
    with pytest.raises(Stopped), building(run):
        covers(network, wrsnopt.library()["source-10"].objective)
    assert len(solved) == last_lp
