"""Names in the bundled library."""

from pathlib import Path

import pytest

from wrsnopt import InputError
from wrsnopt.files import catalogue


def test_a_file_comes_before_the_library(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = next(iter(catalogue.entries()))
    assert catalogue.resolve(name).is_file()
    with pytest.raises(InputError, match="did you mean"):
        catalogue.resolve(f"{name}x")
    (tmp_path / name).touch()
    assert catalogue.resolve(name) == name


def test_the_manual_has_each_models_grade_and_time():
    manual = (Path(__file__).parents[2] / "docs" / "library.md").read_text(encoding="utf-8")
    for name, model in catalogue.benchmark_models().items():
        seconds = model.seconds or "over 600"
        assert model.grade in catalogue.GRADES
        assert f"| {name.removeprefix('bench-')} | {model.grade} | {seconds} |" in manual
