"""Variants, formulations and whole problems of a user's, in studies."""

import shutil

import pyomo.environ as pyo
import pytest

import wrsnopt
from tests.helpers import ROOT, need_solver

NETWORKS = [
    {"problem": "source-placement", "count": 2, "set": {"sensors": 15, "sites": 25, "sources": 2}}
]


def study(folder, *runs, **fields):
    return wrsnopt.run_study({"generate": NETWORKS, "run": list(runs)} | fields, folder, jobs=1)


def one_source(model, _):
    model.single = pyo.Constraint(expr=sum(model.placed.values()) <= 1)


def test_an_invalid_cut_is_a_conflict_and_the_same_rule_as_a_variant_is_none(tmp_path):
    wrsnopt.register_formulation("source-placement", "wrong", one_source)
    wrsnopt.register_variant("source-placement", "single", one_source)
    runs = [{"method": "exact"}, {"method": "lns", "set": {"variant": "single"}}]
    outcome = study(tmp_path, *runs)
    assert not outcome.conflicts
    assert [(row["variant"], row["gap_to_best_percent"]) for row in outcome.runs] == [
        (None, 0),
        ("single", 0),
    ] * 2
    assert "source-placement, variant single: 2 instances" in outcome.summary
    wrong = study(
        tmp_path, runs[0], {"method": "milp", "set": {"formulation": "wrong", "warm_start": False}}
    )
    assert any("formulation=wrong" in conflict for conflict in wrong.conflicts)


def test_a_variant_is_scored_by_its_own_objective_and_rerun_when_its_data_change(tmp_path):
    def register(weight):
        def most_sites(model, _):
            model.total_power.set_value(weight * sum(model.placed.values()))
            model.total_power.sense = pyo.maximize

        wrsnopt.register_variant("source-placement", "many", most_sites)

    wrsnopt.register_method(
        "source-placement", "one", lambda *_: {"sources": [{"site": "c1", "power": 99.0}]}
    )
    for weight in (1, 3):
        register(weight)
        rows = study(
            tmp_path, *({"method": m, "set": {"variant": "many"}} for m in ("auto", "one"))
        ).runs
        assert [(row["objective"], row["gap_to_best_percent"]) for row in rows[:2]] == [
            (2 * weight, 0),
            (weight, 50),
        ]


def test_solvers_are_swept_logs_are_kept_and_lp_gives_the_root_gap(tmp_path):
    need_solver("cbc")
    both = {"formulation": ["tightened", "textbook"]}
    outcome = study(
        tmp_path,
        {"method": "lp", "set": both},
        {"solver": ["highs", "cbc"], "set": both | {"log": True}},
    )
    assert not outcome.conflicts
    tight, weak, *solves = outcome.runs[:6]
    assert tight["root_gap_percent"] == pytest.approx(
        100 * (1 - tight["lp_bound"] / solves[0]["objective"]), abs=0.02
    )
    assert weak["root_gap_percent"] > tight["root_gap_percent"]
    assert {row["solver"] for row in solves} == {"highs", "cbc"}
    assert all(row["solver"] in (tmp_path / row["log_file"]).read_text().lower() for row in solves)
    assert "cbc nodes" in outcome.summary
    assert "fails" not in outcome.summary


@pytest.mark.figures
def test_a_problem_from_outside(cli, tmp_path):
    plugin = ("--plugin", shutil.copy(ROOT / "models" / "own_problem.py", tmp_path))
    assert (
        cli("generate", "charging-stops", *plugin, "--set", "sensors=8", "-o", "i.json").status == 0
    )
    assert "optimal" in cli("solve", "i.json", *plugin, "-o", "r.json", "--plot", "p.png").out
    assert cli("check", "i.json", "r.json", *plugin).status == 0
    assert cli("export", "i.json", *plugin, "-o", "m.mps").status == 0
    assert cli("export", "i.json", "r.json", *plugin, "-o", "s.sol").status == 0
    assert wrsnopt.check("m.mps", "s.sol").value == pytest.approx(
        wrsnopt.read_result("r.json").objective
    )
    assert "without a way" in cli("export", "i.json", "r.json", *plugin, "-o", "plan.csv").err
    networks = [{"problem": "charging-stops", "set": {"sensors": [6, 9]}}]
    outcome = study(
        "out",
        *({"method": m} for m in ("milp", "lp", "lns")),
        generate=networks,
        plugins=[plugin[1]],
    )
    assert not outcome.conflicts
    assert [row["status"] for row in outcome.runs] == ["optimal", "unknown", "optimal"] * 2


def test_folders_of_a_split_study_can_be_joined(tmp_path):
    for seed in (0, 1):
        study(tmp_path / str(seed), {"method": "swap"}, seeds=[seed])
        shutil.copytree(
            tmp_path / str(seed) / "results", tmp_path / "all" / "results", dirs_exist_ok=True
        )
    before = {file: file.stat().st_mtime_ns for file in tmp_path.glob("all/results/*")}
    assert len(study(tmp_path / "all", {"method": "swap"}, seeds=[0, 1]).runs) == len(before) == 4
    assert before == {file: file.stat().st_mtime_ns for file in tmp_path.glob("all/results/*")}
