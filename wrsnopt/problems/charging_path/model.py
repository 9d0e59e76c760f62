"""The declarative model. models/charging-path.md sets each constraint beside its equation."""

import itertools
from collections import Counter, defaultdict
from typing import Any

import pyomo.environ as pyo

from wrsnopt.milp.building import TimedModel, on_time
from wrsnopt.milp.formulation import Formulation, require_buildable, set_values
from wrsnopt.milp.pyomo_types import Expression, Model, Relation
from wrsnopt.problems.charging_path.algorithms.arc_pruning import promising_arcs
from wrsnopt.problems.charging_path.algorithms.network import open_network
from wrsnopt.problems.charging_path.algorithms.slots import SlotDag, SlotOptions, beam_path, dag_of
from wrsnopt.problems.charging_path.instance import ChargingPath, PathPlan
from wrsnopt.runtime.run import Run

Arcs = dict[Any, list[tuple[int, int]]]


def build(instance: ChargingPath, options: SlotOptions, run: Run) -> Model:
    dag = run.shared.get("dag") or dag_of(instance, options, run)
    tails, heads = dag.tails, dag.heads
    if run.plan is not None and dag.network.data.sites:
        is_kept = promising_arcs(dag, _paths_along(dag, run.plan), run)
        tails, heads = tails[is_kept], heads[is_kept]
    require_buildable(8 * len(heads), "use a longer slot, or the method search")
    model = TimedModel(instance.name or instance.problem)
    model.dag = dag
    model.arcs = pyo.Set(
        dimen=2, initialize=on_time(zip(tails.tolist(), heads.tolist(), strict=True))
    )
    model.slots = pyo.Set(initialize=sorted({*tails.tolist(), *heads.tolist()} - {0, dag.end}))
    model.sensors = pyo.Set(initialize=[sensor.id for sensor in instance.sensors])
    model.site_of = {slot: dag.network.site_id(dag.places[slot]) for slot in model.slots}
    model.time_of = {slot: float(dag.times[slot]) for slot in model.slots}
    if (chargers := dag.network.chargers) == 1:
        model.taken = pyo.Var(model.arcs, domain=pyo.Binary)
    else:
        model.taken = pyo.Var(model.arcs, domain=pyo.NonNegativeIntegers, bounds=(0, chargers))
    model.charged = pyo.Var(model.sensors, domain=pyo.Binary)
    weights = (sensor.weight * model.charged[sensor.id] for sensor in instance.sensors)
    model.weight_charged = pyo.Objective(expr=pyo.quicksum(weights), sense=pyo.maximize)
    _add_paths(model, chargers)
    _add_coverage(model, dag)
    return model


def _add_paths(model: Model, chargers: int) -> None:
    leaving: Arcs = defaultdict(list)
    entering: Arcs = defaultdict(list)
    for arc in on_time(model.arcs):
        leaving[arc[0]].append(arc)
        entering[arc[1]].append(arc)

    @model.Expression(model.slots)
    def visited(model: Model, slot: int) -> Expression:
        return sum(model.taken[arc] for arc in entering[slot])

    @model.Constraint()
    def leaves_start(model: Model) -> Relation:
        """One path for each charger leaves the start."""
        return sum(model.taken[arc] for arc in leaving[0]) == chargers

    @model.Constraint(model.slots)
    def goes_on(model: Model, slot: int) -> Relation:
        """A path leaves each slot that it enters, so it can only stop at the end."""
        return model.visited[slot] == sum(model.taken[arc] for arc in leaving[slot])


def _add_coverage(model: Model, dag: SlotDag) -> None:
    meeting: Arcs = defaultdict(list)
    for tail, head in on_time(model.arcs):
        for sensor in dag.network.sensor_ids(dag.members[head] - dag.members[tail]):
            meeting[sensor].append((tail, head))

    @model.Constraint(model.sensors)
    def charged_when_met(model: Model, sensor: str) -> Relation:
        """A sensor counts only if a path enters one of its slots from a slot without it."""
        return model.charged[sensor] <= sum(model.taken[arc] for arc in meeting[sensor])


def _paths_along(dag: SlotDag, plan: PathPlan) -> list[list[int]]:
    routes = dag.network.routes(plan)[: dag.network.chargers]
    return [dag.path_along(route) for route in routes + [[]] * (dag.network.chargers - len(routes))]


def set_plan(model: Model, plan: PathPlan) -> None:
    dag = model.dag
    paths = _paths_along(dag, plan)
    arcs = Counter(arc for path in paths for arc in itertools.pairwise(path))
    charged = set(
        dag.network.sensor_ids(sensor for _, head in arcs for sensor in dag.members[head])
    )
    set_values(model.taken, lambda arc: float(arcs[arc]))
    set_values(model.charged, lambda sensor: float(sensor in charged))


def get_plan(model: Model) -> PathPlan:
    """The flow, split into paths."""
    heads: dict[int, list[int]] = defaultdict(list)
    for (tail, head), taken in model.taken.items():
        heads[tail] += [head] * round(taken.value or 0)
    paths = [[head] for head in heads[0]]
    for path in paths:
        while heads[path[-1]]:
            path.append(heads[path[-1]].pop())
    return model.dag.plan(*paths)


def warm_start(instance: ChargingPath, options: SlotOptions, run: Run) -> None:
    """On the DAG itself: a plan in continuous time might beat the model's own optimum."""
    dag = run.shared["dag"] = SlotDag(open_network(instance, run), options.slot, run)
    paths, taken = list[list[int]](), frozenset[int]()
    while len(paths) < dag.network.chargers and len(taken) < len(dag.network.data.weights):
        paths.append(beam_path(dag, run, taken))
        taken = taken.union(*(dag.members[node] for node in paths[-1]))
        run.offer(dag.plan(*paths))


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
