import pyomo.environ as pyo
import pytest

import wrsnopt
from tests.helpers import case


@pytest.mark.parametrize("name", ["source-10x20", "source-microwatts"])
def test_a_constraint_holds_although_the_warm_start_breaks_it(solver, name):
    instance = case(name)
    banned = [source.site for source in wrsnopt.solve(instance).plan.sources]
    model = wrsnopt.build_model(instance)
    model.banned = pyo.Constraint(banned, rule=lambda model, site: model.power[site] == 0)
    result = wrsnopt.solve_model(model.clone(), solver=solver)
    others = instance.replace(sites=[site for site in instance.sites if site.id not in banned])
    assert result.status == "optimal"
    assert result.objective == pytest.approx(wrsnopt.solve(others).objective, rel=1e-4, abs=0)
    assert result.details["warm_start"] == "rejected"


def test_a_limit_in_microwatts_holds():
    model = wrsnopt.build_model(case("source-microwatts"))
    model.limit = pyo.Constraint(model.sites, rule=lambda model, site: model.power[site] <= 1.2e-6)
    result = wrsnopt.solve_model(model)
    capped = wrsnopt.solve(case("source-microwatts").replace(max_power=1.2e-6))
    assert result.objective == pytest.approx(capped.objective, rel=1e-4, abs=0)
    assert max(source.power for source in result.plan.sources) <= 1.2e-6 * (1 + 1e-6)
    assert pyo.value(model.total_power) == pytest.approx(result.objective, abs=0)


def test_fixed_variables_stay_fixed():
    model = wrsnopt.build_model(case("source-10x20"))
    model.placed["c1"].fix(1)
    model.power["c1"].fix(0.75)
    assert wrsnopt.solve_model(model).plan.sources[0].to_dict() == {"site": "c1", "power": 0.75}


def test_an_impossible_constraint_is_infeasible():
    model = wrsnopt.build_model(case("source-10x20"))
    model.budget = pyo.Constraint(expr=model.total_power <= 0.5)
    result = wrsnopt.solve_model(model)
    assert (result.status, result.plan) == ("infeasible", None)


def test_another_objective_proves_nothing_about_the_problem():
    model = wrsnopt.build_model(case("source-10x20"))
    model.total_power.set_value(model.total_power.expr + 100 * sum(model.placed.values()))
    result = wrsnopt.solve_model(model)
    assert (result.status, result.bound, len(result.plan.sources)) == ("feasible", None, 1)
    assert result.details["model_objective"] == pytest.approx(100 + result.objective)


def test_a_model_without_its_demands_yields_no_plan():
    model = wrsnopt.build_model(case("source-10x20"))
    model.demand_met.deactivate()
    with pytest.warns(wrsnopt.WrsnoptWarning, match="failed the check"):
        result = wrsnopt.solve_model(model, warm_start=False)
    assert (result.status, result.plan) == ("unknown", None)
