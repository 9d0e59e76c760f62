"""What programs may rely on. At a release, `python -m tests.promises.surface` adds it to surface.txt."""

import inspect
from pathlib import Path

import typer

import wrsnopt
from wrsnopt import problems
from wrsnopt.cli.commands import app

PROMISED = Path(__file__).with_name("surface.txt")


def python_names():
    for name in wrsnopt.__all__:
        yield f"python {name}"
        if inspect.isfunction(function := getattr(wrsnopt, name)):
            for place, parameter in enumerate(inspect.signature(function).parameters.values()):
                is_positional = parameter.kind <= parameter.POSITIONAL_OR_KEYWORD
                yield f"python {name} {parameter.name}" + f" at {place}" * is_positional
    yield from (f"result {field}" for field in wrsnopt.Result.model_fields)


def fields():
    for name in wrsnopt.__all__:
        declared = getattr(getattr(wrsnopt, name), "model_fields", ())
        yield from (f"field {name} {field}" for field in declared)


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        yield from (f"command {name} {flag}" for option in command.params for flag in option.opts)


def methods():
    for problem in problems.NAMES:
        for name, method in wrsnopt.methods(problem).items():
            yield f"method {problem} {name}"
            yield from (f"method {problem} {name} {field}" for field in method.options.model_fields)


def bundled():
    yield from (f"library {name} {entry.sha256}" for name, entry in wrsnopt.library().items())
    yield from (f"library {name} {model.grade}" for name, model in wrsnopt.benchmark_set().items())


def current():
    return {*python_names(), *fields(), *commands(), *methods(), *bundled()}


def promised():
    return set(PROMISED.read_text().splitlines())


if __name__ == "__main__":
    PROMISED.write_text("".join(f"{line}\n" for line in sorted(promised() | current())))
