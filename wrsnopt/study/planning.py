"""From a study to its jobs. Everything that can be wrong with it is found here, before any run."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from wrsnopt import problems
from wrsnopt.api.solving import options_for, solver_for
from wrsnopt.core.errors import InputError, blame
from wrsnopt.core.method import Method
from wrsnopt.core.text import quoted, suggestion
from wrsnopt.milp.options import MilpOptions
from wrsnopt.study.instances import MODEL, StudyInstance, gather
from wrsnopt.study.known_values import add_known_values
from wrsnopt.study.plugins import load_plugin, packed
from wrsnopt.study.spec import MOST_RUNS, RunBlock, Study, spelt, sweep

_MODEL_METHOD = Method("milp", lambda *_: None, MilpOptions)


@dataclass(frozen=True, eq=False)
class RunSetup:
    """One way to solve the instances of one problem."""

    label: str
    family: str
    """The label without the swept values."""
    swept: dict[str, Any]
    method: str
    solver: str | None
    options: dict[str, Any]
    time_limit: float
    threads: int
    code: bytes | None = None
    """A user's own method, pickled."""
    code_digest: str | None = None


@dataclass(frozen=True, eq=False)
class StudyJob:
    instance: StudyInstance
    setup: RunSetup
    seed: int

    @cached_property
    def key(self) -> str:
        """Changes with everything that decides the result, and not with names or labels."""
        setup = self.setup
        facts: list[Any] = [
            self.instance.sha256,
            setup.method,
            setup.solver,
            setup.options,
            self.seed,
        ]
        facts += [setup.time_limit, setup.threads, setup.code_digest]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:16]


def plan(study: Study, home: Path, is_local: bool) -> list[StudyJob]:
    """Solvers are tried out only for a local study, since a cluster may have others."""
    for number, plugin in enumerate(study.plugins):
        with blame(f"plugins[{number}]"):
            load_plugin(home / plugin)
    instances = gather(study, home)
    add_known_values(instances, study, home)
    setups: dict[str, list[RunSetup]] = {instance.problem: [] for instance in instances}
    for number, spec in enumerate(study.run):
        with blame(f"run[{number}]"):
            for problem, method in _methods(spec, list(setups)).items():
                setups[problem] += _setups(study, spec, method, setups[problem], is_local)
    if idle := next((instance for instance in instances if not setups[instance.problem]), None):
        name = "milp" if idle.problem == MODEL else "auto"
        raise InputError(f'no [[run]] applies to {idle.name}; add one with method = "{name}"')
    count = len(study.seeds) * sum(len(setups[instance.problem]) for instance in instances)
    if count > MOST_RUNS:
        raise InputError(
            f"there are {count:,} runs, and the limit is {MOST_RUNS:,}; split the study"
        )
    return [
        StudyJob(s, setup, seed)
        for s in instances
        for setup in setups[s.problem]
        for seed in study.seeds
    ]


def _methods(spec: RunBlock, present: list[str]) -> dict[str, Method]:
    """The run's method for each of the study's problems that has it."""
    if spec.problem not in (None, *present):
        remedy = suggestion(str(spec.problem), present)
        raise InputError(f"problem: the study has no instance of {quoted(spec.problem)}; {remedy}")
    name = "milp" if spec.solver and "method" not in spec.model_fields_set else spec.method
    offered = {
        problem: ["milp"] if problem == MODEL else problems.find(problem).method_names
        for problem in present
        if spec.problem in (None, problem)
    }
    if not (takers := [problem for problem, names in offered.items() if name in names]):
        choices = dict.fromkeys(choice for names in offered.values() for choice in names)
        raise InputError(
            f"method: no instance's problem has {quoted(name)}; {suggestion(name, choices)}"
        )
    return {p: _MODEL_METHOD if p == MODEL else problems.find(p).method(name) for p in takers}


def _setups(
    study: Study, spec: RunBlock, method: Method, earlier: list[RunSetup], is_local: bool
) -> list[RunSetup]:
    solver, setups = solver_for(method, spec.solver and spec.solver.lower()), []
    is_users = any(
        method is p.user_methods.get(method.name) for p in map(problems.find, problems.NAMES)
    )
    code, digest = packed(method) if is_users else (None, None)
    values = dict(spec.set)
    if isinstance(values.get("solver_options"), dict):  # so that they can be swept too
        values |= {f"solver_options.{name}": v for name, v in values.pop("solver_options").items()}
    for chosen, swept in sweep(values, lambda *_: False):
        options = options_for(method, chosen)
        if isinstance(options, MilpOptions) and is_local:
            _try_solver(solver, options)
        fixed = {name: value for name, value in chosen.items() if name not in swept}
        family = spec.label or _label(method.name, spec, fixed)
        label = f"{family} [{spelt(swept)}]" if swept else family
        if any(label == setup.label for setup in earlier):
            raise InputError(f"another run is also called {quoted(label)}; give each its own label")
        limit, threads = spec.time_limit or study.time_limit, spec.threads or study.threads
        # Defaults are left out so that a later release's new option redoes nothing.
        given = options.model_dump(mode="json", exclude_defaults=True)
        setups.append(
            RunSetup(label, family, swept, method.name, solver, given, limit, threads, code, digest)
        )
    return setups


def _label(method: str, spec: RunBlock, fixed: dict[str, Any]) -> str:
    stated = fixed | spec.model_dump(include={"time_limit", "threads"}, exclude_none=True)
    name = f"{method}-{spec.solver}" if spec.solver else method
    return f"{name} ({spelt(stated)})" if stated else name


def _try_solver(solver: str | None, options: MilpOptions) -> None:
    from wrsnopt.milp.session import try_solver

    try_solver(solver, options)
