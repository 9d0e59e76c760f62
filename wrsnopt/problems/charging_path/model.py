"""The declarative model. models/charging-path.md sets each constraint beside its equation."""

import itertools
from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from wrsnopt.milp.formulation import Formulation, require_buildable, set_values
from wrsnopt.milp.pyomo_types import Expression, Model, Relation
from wrsnopt.problems.charging_path.algorithms.network import open_network
from wrsnopt.problems.charging_path.algorithms.slots import SlotDag, SlotOptions, beam_path, dag_of
from wrsnopt.problems.charging_path.instance import ChargingPath, PathPlan
from wrsnopt.runtime.run import Run

Arcs = dict[Any, list[tuple[int, int]]]


def build(instance: ChargingPath, options: SlotOptions, run: Run) -> Model:
    dag = run.shared.get("dag") or dag_of(instance, options, run)
    require_buildable(8 * len(dag.heads), "use a longer slot, or the method search")
    model = pyo.ConcreteModel(instance.name or instance.problem)
    model.dag = dag
    model.arcs = pyo.Set(
        dimen=2, initialize=zip(dag.tails.tolist(), dag.heads.tolist(), strict=True)
    )
    model.slots = pyo.Set(initialize=sorted(set(dag.tails.tolist()) - {0}))
    model.sensors = pyo.Set(initialize=[sensor.id for sensor in instance.sensors])
    model.site_of = {slot: dag.network.site_id(dag.places[slot]) for slot in model.slots}
    model.time_of = {slot: float(dag.times[slot]) for slot in model.slots}
    model.taken = pyo.Var(model.arcs, domain=pyo.Binary)
    model.charged = pyo.Var(model.sensors, domain=pyo.Binary)
    weights = (sensor.weight * model.charged[sensor.id] for sensor in instance.sensors)
    model.weight_charged = pyo.Objective(expr=pyo.quicksum(weights), sense=pyo.maximize)
    _add_path(model)
    _add_coverage(model, dag)
    return model


def _add_path(model: Model) -> None:
    leaving: Arcs = defaultdict(list)
    entering: Arcs = defaultdict(list)
    for arc in model.arcs:
        leaving[arc[0]].append(arc)
        entering[arc[1]].append(arc)

    @model.Expression(model.slots)
    def visited(model: Model, slot: int) -> Expression:
        return sum(model.taken[arc] for arc in entering[slot])

    @model.Constraint()
    def leaves_start(model: Model) -> Relation:
        """One path leaves the start."""
        return sum(model.taken[arc] for arc in leaving[0]) == 1

    @model.Constraint(model.slots)
    def goes_on(model: Model, slot: int) -> Relation:
        """The path leaves each slot that it enters, so it can only stop at the end."""
        return model.visited[slot] == sum(model.taken[arc] for arc in leaving[slot])


def _add_coverage(model: Model, dag: SlotDag) -> None:
    meeting: Arcs = defaultdict(list)
    for tail, head in model.arcs:
        for sensor in dag.network.sensor_ids(dag.members[head] - dag.members[tail]):
            meeting[sensor].append((tail, head))

    @model.Constraint(model.sensors)
    def charged_when_met(model: Model, sensor: str) -> Relation:
        """A sensor counts only if the path enters one of its slots from a slot without it."""
        return model.charged[sensor] <= sum(model.taken[arc] for arc in meeting[sensor])


def set_plan(model: Model, plan: PathPlan) -> None:
    dag = model.dag
    path = dag.path_along(dag.network.route(plan))
    arcs = set(itertools.pairwise(path))
    charged = set(dag.network.sensor_ids(sensor for node in path for sensor in dag.members[node]))
    set_values(model.taken, lambda arc: float(arc in arcs))
    set_values(model.charged, lambda sensor: float(sensor in charged))


def get_plan(model: Model) -> PathPlan:
    path = sorted(head for (_, head), taken in model.taken.items() if (taken.value or 0) > 0.5)
    return model.dag.plan(path)


def warm_start(instance: ChargingPath, options: SlotOptions, run: Run) -> None:
    """On the DAG itself: a plan in continuous time might beat the model's own optimum."""
    dag = run.shared["dag"] = SlotDag(open_network(instance, run), options.slot, run)
    run.offer(dag.plan(beam_path(dag, run)))


def why_infeasible(instance: ChargingPath) -> str:
    return "the model has no path from the start to the end"


FORMULATION = Formulation(
    SlotOptions,
    build,
    set_plan,
    get_plan,
    warm_start,
    why_infeasible,
    fidelity=lambda _: "discrete",
    left_out="The model has no arcs that skip a useful stop, so to forbid a site, take it out of the instance",
)
