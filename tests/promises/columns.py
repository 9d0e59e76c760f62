"""The columns of each CSV file, in order. At a release, `python -m tests.promises.columns` adds them to columns.txt."""

import contextlib
import shutil
import tempfile
from pathlib import Path

import wrsnopt
from wrsnopt.cli import main

HERE = Path(__file__).parent
PROMISED = HERE / "columns.txt"
STUDIES = ("format-1", "six-problems", "lifetimes")


def stored_plans():
    """Each stored result, with its name and its instance."""
    for result in sorted(HERE.glob("*/*-result.json")):
        instance = result.with_name(result.name.replace("-result", ""))
        yield f"{instance.parent.name}/{instance.stem}", instance, result
    for result in sorted(HERE.glob("format-1/results/*.json")):
        problem = wrsnopt.read_result(result).problem
        (instance,) = HERE.glob(f"format-1/instances/{problem}*")
        yield f"format-1/{problem}", instance, result


def header_of(file):
    return file.read_text("utf-8-sig").splitlines()[0]


def plan_headers(scratch):
    table = scratch / "table.csv"
    for name, instance, result in stored_plans():
        wrsnopt.export_plan(instance, result, table)
        has_rows = len(table.read_bytes().splitlines()) > 1
        if has_rows:
            yield f"plan {name}", header_of(table)
        table.unlink()
        with contextlib.suppress(SystemExit):
            main(["check", str(instance), str(result), "-o", str(table)])
        yield f"sensors {name}", header_of(table)


def study_headers(scratch):
    for name in STUDIES:
        folder = shutil.copytree(HERE / name, scratch / name)
        wrsnopt.run_study(folder / "study.toml", folder)
        yield f"runs {name}", header_of(folder / "runs.csv")


def current():
    """The header of each file, by the file's kind and source."""
    with tempfile.TemporaryDirectory() as scratch:
        return dict([*plan_headers(Path(scratch)), *study_headers(Path(scratch))])


def promised():
    """Pairs of a file and a header. A file has several if a release added columns to it."""
    return {tuple(line.split(": ")) for line in PROMISED.read_text().splitlines()}


if __name__ == "__main__":
    headers = sorted(promised() | current().items())
    PROMISED.write_text("".join(f"{file}: {header}\n" for file, header in headers))
