"""Released programs keep working, and released files keep opening. Never rewrite the stored files."""

import json
import shutil
from pathlib import Path

import pytest

import wrsnopt
from tests.promises import columns, surface
from wrsnopt import problems
from wrsnopt.study import executors

STORED = Path(__file__).with_name("format-1")


def test_nothing_that_was_released_is_gone():
    assert surface.promised() - surface.current() == set()


@pytest.mark.parametrize("problem", problems.NAMES[:4])
def test_stored_instances_and_results_open_whole(problem):
    (instance_file,) = STORED.glob(f"instances/{problem}*")
    (result_file,) = STORED.glob(f"results/{problem}*")
    instance, result = wrsnopt.read(instance_file), wrsnopt.read_result(result_file)
    for file, opened in ((instance_file, instance), (result_file, result)):
        assert json.loads(file.read_bytes()).items() <= opened.to_dict().items()
    assert result.instance.sha256 == instance.sha256
    assert wrsnopt.check(instance, result).feasible


def test_a_stored_study_resumes_with_nothing_to_do(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "study")
    stored = {file.name: file.read_bytes() for file in folder.glob("results/*")}
    outcome = wrsnopt.run_study(folder / "study.toml", folder)
    assert len(outcome.runs) == len(stored) == 4
    assert {file.name: file.read_bytes() for file in folder.glob("results/*")} == stored


@pytest.mark.parametrize("name", ["source", "directional"])
def test_stored_files_with_the_fields_of_real_places_open_whole(name):
    files = [STORED.with_name("real-places") / f"{name}{end}.json" for end in ("", "-result")]
    instance, result = wrsnopt.read(files[0]), wrsnopt.read_result(files[1])
    for file, opened in zip(files, (instance, result), strict=True):
        assert json.loads(file.read_bytes()).items() <= opened.to_dict().items()
    verdict = wrsnopt.check(instance, result)
    assert (verdict.feasible, verdict.value) == (True, pytest.approx(result.objective))


@pytest.mark.parametrize(
    "file", sorted(STORED.parent.glob("fleets/*-result.json")), ids=lambda f: f.stem
)
def test_stored_files_with_fleets_open_whole(file):
    files = [file.with_name(file.name.replace("-result", "")), file]
    instance, result = wrsnopt.read(files[0]), wrsnopt.read_result(files[1])
    for stored, opened in zip(files, (instance, result), strict=True):
        assert json.loads(stored.read_bytes()).items() <= opened.to_dict().items()
    verdict = wrsnopt.check(instance, result)
    assert (verdict.feasible, verdict.value) == (True, pytest.approx(result.objective))


@pytest.mark.parametrize(
    "file", sorted(STORED.parent.glob("in-the-field/*-result.json")), ids=lambda f: f.stem
)
def test_stored_files_with_margins_shifts_and_actual_drains_open_whole(file):
    test_stored_files_with_fleets_open_whole(file)


def test_stored_files_with_the_rules_of_a_site_open_whole():
    test_stored_files_with_fleets_open_whole(
        STORED.with_name("site-rules") / "schedule-result.json"
    )


@pytest.mark.parametrize(
    "file", sorted(STORED.parent.glob("tours/*-result.json")), ids=lambda f: f.stem
)
def test_stored_tours_open_whole_and_keep_their_digests(file):
    test_stored_files_with_fleets_open_whole(file)
    instance = wrsnopt.read(file.with_name(file.name.replace("-result", "")))
    assert wrsnopt.read_result(file).instance.sha256 == instance.sha256


@pytest.mark.parametrize(
    ("name", "released"),
    [
        ("drone", ["round", "stop", "heading", "arrival", "stay", "x", "y"]),
        ("sites", ["round", "stop", "site", "heading", "arrival", "stay", "lat", "lon"]),
    ],
)
def test_a_tours_work_order_begins_with_its_released_columns(name, released, tmp_path):
    folder = STORED.with_name("tours")
    order = tmp_path / "order.csv"
    wrsnopt.export_plan(folder / f"{name}.json", folder / f"{name}-result.json", order)
    header = order.read_text("utf-8-sig").splitlines()[0].split(",")
    assert header[: len(released)] == released


def test_each_csv_begins_with_its_released_columns():
    current = columns.current()
    for file, released in columns.promised():
        assert f"{current[file]},".startswith(f"{released},"), f"{file}: put new columns last"


@pytest.mark.parametrize("name", ["six-problems", "lifetimes"])
def test_a_study_of_release_1_3_opens_whole_and_runs_nothing(name, tmp_path, monkeypatch):
    def locally(jobs, *_):
        assert not list(jobs)
        yield from ()

    monkeypatch.setattr(executors, "locally", locally)
    folder = shutil.copytree(STORED.with_name(name), tmp_path / "study")
    stored = sorted(folder.glob("results/*"))
    outcome = wrsnopt.run_study(folder / "study.toml", folder)
    assert len(outcome.runs) == len(stored) > 0
    assert not outcome.conflicts
    for file in stored:
        assert json.loads(file.read_bytes()).items() <= wrsnopt.read_result(file).to_dict().items()
