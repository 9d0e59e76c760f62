"""Traces the front with the declarative model, by ε-constraints."""

from typing import Annotated

from pydantic import Field

from wrsnopt.core.arrays import Floats
from wrsnopt.core.record import Fraction
from wrsnopt.milp.building import building
from wrsnopt.milp.flatten import flatten
from wrsnopt.milp.formulation import solve_and_record
from wrsnopt.milp.options import MilpOptions
from wrsnopt.milp.pyomo_types import Model
from wrsnopt.milp.session import Session, try_solver
from wrsnopt.problems.charging_rounds import model as rounds_model
from wrsnopt.problems.charging_rounds.algorithms.annealing import plain_orders
from wrsnopt.problems.charging_rounds.algorithms.collector import FrontCollector
from wrsnopt.problems.charging_rounds.algorithms.listed_rounds import add_listed_rounds, set_driven
from wrsnopt.problems.charging_rounds.algorithms.network import RoundsNetwork, open_network
from wrsnopt.problems.charging_rounds.check import Replay
from wrsnopt.problems.charging_rounds.instance import ChargingRounds
from wrsnopt.runtime.run import Run


class RoundsMilpOptions(MilpOptions, rounds_model.RoundsModelOptions):
    epsilon: Annotated[Fraction, Field(ge=1e-7)] = 1e-5
    """Each solve asks for this much more energy objective than the last one reached."""


def solve(instance: ChargingRounds, options: RoundsMilpOptions, run: Run) -> None:
    """The Pyomo model, solved for the least delay at ever higher energy objectives."""
    network = open_network(instance, run)
    try_solver(run.solver, options)
    rounds_model.FORMULATION.warm_up(instance, options, run)
    with building(run):
        model = rounds_model.build(instance, options, run)
        add_listed_rounds(model, network.most_driving)
    level, step = options.min_energy_objective, options.epsilon
    while level <= 1:
        model.min_energy_objective = level
        session = _least_delay(model, options, run)
        if session.infeasible:
            break
        if session.values is None or (session.is_trusted and not session.is_solved(options.gap)):
            return
        reached = Replay(instance, rounds_model.get_plan(model).front[0].rounds).energy_objective
        if reached < level - step / 2:  # the solver's tolerances blur steps this small
            step *= 10
        level = max(level, reached) + step
    run.details["epsilon"] = step
    if session.is_trusted:
        _conclude(network, options, run)


def _least_delay(model: Model, options: RoundsMilpOptions, run: Run) -> Session:
    with building(run):
        flat = flatten(model)
    start, level = None, model.min_energy_objective.value
    if options.warm_start and run.plan is not None and run.plan.front[-1].energy_objective >= level:
        rounds_model.set_plan(model, run.plan)
        set_driven(model)
        start = flat.values()

    def offer(values: Floats) -> None:
        flat.load(values)
        run.offer(rounds_model.get_plan(model))

    session = Session(flat.program, flat.units, offer, row_name=flat.row_name)
    session.only_proves = options.warm_start and run.plan is not None
    solve_and_record(session, run, options, start)
    run.count("solves")
    return session


def _conclude(network: RoundsNetwork, options: RoundsMilpOptions, run: Run) -> None:
    if options.min_energy_objective:
        run.explain(
            f"no cycle has an energy objective of {options.min_energy_objective:g}; lower it"
        )
    elif run.plan is not None:
        run.prove_front("discrete_optimal")
    else:
        collector = FrontCollector(network, run)
        collector.add(plain_orders(network))
        run.prove_infeasible(f"no order of the sensors is feasible. {collector.best_attempt()}")
