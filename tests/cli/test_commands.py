import json
import subprocess
import sys
from pathlib import Path

import pytest

import wrsnopt
from tests.helpers import CASES, EXPECTED, interrupt_when, launch

SMALL = CASES / "source-10x20.json"
RESULT_FIELDS = [
    "format",
    "problem",
    "instance",
    "method",
    "solver",
    "options",
    "seed",
    "versions",
    "status",
    "stopped_by",
    "objective",
    "bound",
    "gap",
    "discrete",
    "seconds",
    "timings",
    "trace",
    "message",
    "plan",
]


def test_from_a_table_to_a_proof_a_picture_and_a_model(cli):
    Path("motes.csv").write_text("id,x,y\na,0,0\nb,10,0\nc,0,10\nd,30,30\n")
    imported = cli("import", "source-placement", "motes.csv", "--set", "sources=2", "-o", "i.json")
    assert "a grid" in imported.out
    assert "alpha=5" in imported.out
    assert "optimal" in cli("solve", "i.json", "-o", "r.json", "--plot", "a.svg").out
    assert cli("check", "i.json", "r.json").out.startswith("feasible")
    assert cli("plot", "i.json", "r.json", "-o", "b.svg").status == 0
    assert Path("a.svg").read_bytes() == Path("b.svg").read_bytes()
    assert cli("export", "i.json", "-o", "m.lp", "--set", "formulation=textbook").status == 0
    assert "share" not in Path("m.lp").read_text()


def test_json_is_the_result_and_nothing_else(cli):
    done = cli("solve", SMALL, "--json", "--method", "milp", "--set", "log=true")
    result = json.loads(done.out, parse_constant=pytest.fail)
    assert set(RESULT_FIELDS) <= set(result)
    assert result["objective"] == pytest.approx(EXPECTED["source-10x20"]["optimum"])
    assert "HiGHS" in done.err


def test_generate_takes_counts_and_a_seed(cli):
    cli("generate", "source-placement", "--seed", 3, "--set", "sensors=7", "-o", "i.json")
    assert wrsnopt.read("i.json") == wrsnopt.generate("source-placement", seed=3, sensors=7)
    assert len(wrsnopt.read("i.json").sensors) == 7


def test_the_answer_is_never_worse_than_the_start(cli):
    cli("solve", SMALL, "-o", "best.json")
    result = json.loads(
        cli("solve", SMALL, "--method", "random", "--start", "best.json", "--json").out
    )
    assert result["objective"] == wrsnopt.read_result("best.json").objective


def test_no_plan_and_a_failed_check_exit_with_1(cli):
    assert cli("solve", CASES / "source-too-weak.json", "-o", "r.json").status == 1
    assert cli("check", CASES / "source-too-weak.json", "r.json").status == 1
    Path("short.json").write_text('{"plan": {"sources": [{"site": "c1", "power": 0.01}]}}')
    checked = cli("check", SMALL, "short.json")
    assert checked.status == 1
    assert "sensor s1 harvests" in checked.out


def changed(**fields):
    return json.dumps(json.loads(SMALL.read_text()) | fields)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SMALL.read_text()[:500], "cut off"),
        ("", "empty"),
        ("x,y\n1,2\n", "wrsnopt import"),
        ('{"a":' * 100_000, "nested"),
        ('{"alpha": 1, "alpha": 2}', "'alpha' is given twice"),
        (changed(format=2), "upgrade wrsnopt"),
        (changed(problem="source-placment"), "did you mean 'source-placement'"),
        (changed(max_pwer=1), "did you mean 'max_power'"),
        (changed(alpha=float("nan")), "alpha: must be a finite number"),
        (changed(sources=True), "sources: must be a whole number"),
        (changed(sites=[]), "sites: needs at least 1"),
        (
            changed(sites=[{"id": 1, "x": 0, "y": 0}, {"id": "1", "x": 1, "y": 0}]),
            "repeated id '1'",
        ),
        (changed(sensors=[{"id": "k", "x": 0, "y": 0, "demand": -1}]), "(id 'k').demand: must be"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_bad_instance_gets_one_message_and_spares_the_output(cli, text, words):
    Path("bad.json").write_text(text)
    Path("out.json").write_text("precious")
    done = cli("solve", "bad.json", "-o", "out.json")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert done.err.startswith("error: bad.json: ")
    assert words in done.err
    assert Path("out.json").read_text() == "precious"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", SMALL, "--method", "swop"], "did you mean 'swap'"),
        (["solve", SMALL, "--method", "ga", "--set", "generation=3"], "did you mean 'generations'"),
        (["solve", SMALL, "--set", "seed=3"], "use --seed"),
        (["solve", SMALL, "--set", "gap"], "NAME=VALUE"),
        (["solve", SMALL, "--solver", "cbc"], "needs the method milp"),
        (["solve", SMALL, "--time-limit", "-1"], "time_limit: must be at least 0"),
        (["solve", SMALL, "--time-limit", "nan"], "time_limit: must be a finite"),
        (["solve", SMALL, "-o", "nowhere/r.json"], "nowhere does not exist"),
        (["solve", SMALL, "-o", SMALL], "needs it too"),
        (["solve", SMALL, "--plot", "a.gif"], ".png, .svg or .pdf"),
        (["solve", SMALL, "--start", SMALL], "'plan' is missing"),
        (["solve", "absent.json"], "no such file"),
        (["solve"], "Missing argument"),
        (["generate", "source-placement"], "Missing option"),
        (["export", SMALL, "-o", "m.txt"], "ends in .lp"),
        (["generate", "source-placement", "--set", "sensor=3", "-o", "i.json"], "'sensors'"),
        (["methods", "sources"], "unknown problem"),
    ],
)
def test_bad_usage_exits_with_2(cli, arguments, words):
    done = cli(*arguments)
    assert done.status == 2
    assert words in done.err
    assert not list(Path().iterdir())


def test_methods_and_solvers_are_listed(cli):
    assert "generations=1500" in cli("methods").out
    assert cli("solvers").out.startswith("highs          1.")
    assert cli("--version").out == f"wrsnopt {wrsnopt.__version__}\n"


def test_ctrl_c_writes_the_best_plan_and_exits_with_130(tmp_path):
    output = tmp_path / "r.json"
    options = ("--method", "milp", "--set", "log=true", "--set", "formulation=textbook")
    process = launch("solve", CASES / "source-40x60.json", *options, "-o", output)
    interrupt_when("Solving MIP", process)
    assert process.returncode == 130
    assert wrsnopt.read_result(output).stopped_by == "interrupt"
    assert wrsnopt.check(CASES / "source-40x60.json", output).feasible


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "wrsnopt", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert not [name for name in ("numpy", "numba", "pyomo", "highspy") if f" {name}\n" in imports]


def test_an_output_that_fails_does_not_cost_the_others(cli, monkeypatch):
    write = wrsnopt.Result.write

    def write_with_a_full_disk(result, path):
        if path.name == "first.json":
            raise wrsnopt.InputError("first.json: the disk is full")
        write(result, path)

    monkeypatch.setattr(wrsnopt.Result, "write", write_with_a_full_disk)
    answer = cli("solve", "source-10", "-o", "first.json", "-o", "second.json")
    assert (answer.status, "disk is full" in answer.err) == (2, True)
    assert wrsnopt.read_result("second.json").status == "optimal"
