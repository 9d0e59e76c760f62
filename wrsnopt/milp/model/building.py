"""Keeps the time limit while Pyomo builds and reads a model, which it does without a look at the clock."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar

import pyomo.environ as pyo

from wrsnopt.runtime.budget import Budget

Item = TypeVar("Item")

_budget: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def building(run: Budget) -> Iterator[None]:
    """Inside, a `TimedModel` and `on_time` raise `Stopped` when the run's time is up."""

    def while_running(_: logging.LogRecord) -> bool:
        """Pyomo logs an error when a build is cut short, though nothing is wrong."""
        return not run.expired

    logger = logging.getLogger("pyomo.core")
    outer = _budget.set(run)
    logger.addFilter(while_running)
    try:
        with run.phase("build"):
            run.stop_if_expired()
            yield
    finally:
        logger.removeFilter(while_running)
        _budget.reset(outer)


def on_time(items: Iterable[Item]) -> Iterator[Item]:
    """The items of a long loop in a build, with a look at the clock before each."""
    for item in items:
        stop_if_expired()
        yield item


def stop_if_expired() -> None:
    """Call it before each costly step of a build. Outside `building` it does nothing."""
    if budget := _budget.get():
        budget.stop_if_expired()


class TimedModel(pyo.ConcreteModel):
    """Looks at the clock before each component, and before each row that is made or read."""

    def add_component(self, name: str, component: Any) -> None:
        stop_if_expired()
        super().add_component(name, component)

    def component_data_objects(self, *arguments: Any, **options: Any) -> Iterator[Any]:
        return on_time(super().component_data_objects(*arguments, **options))

    def __getattr__(self, name: str) -> Any:
        found = super().__getattr__(name)
        if name not in ("Constraint", "Expression") or _budget.get() is None:
            return found

        def decorator_for(*sets: Any, **options: Any) -> Callable[..., Any]:
            """It stands in for `model.Constraint` in `@model.Constraint(model.sensors)`."""
            return lambda rule: found(*sets, **options)(_timed(rule) if sets else rule)

        return decorator_for


def _timed(rule: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(rule)
    def timed_rule(model: Any, *index: Any) -> Any:
        stop_if_expired()
        return rule(model, *index)

    return timed_rule
