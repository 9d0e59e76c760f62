"""A method and its options."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import ConfigDict

from wrsnopt.core.record import Record

Function = TypeVar("Function", bound=Callable[..., Any])


class Options(Record):
    """Base of a method's options. A field's docstring is its help text."""

    model_config = ConfigDict(title="option")


@dataclass(frozen=True)
class Method:
    """`function(instance, options, run)` offers plans to the run, or returns one."""

    name: str
    function: Callable[..., Any]
    options: type[Options] = Options

    @property
    def sees_what_happens(self) -> bool:
        return hasattr(self.function, "sees_what_happens")

    @property
    def summary(self) -> str:
        """The first paragraph of the function's docstring."""
        return " ".join((self.function.__doc__ or "").split("\n\n")[0].split())


def seeing_what_happens(function: Function) -> Function:
    """Marks a method of ours that gets more than the forecast. Its plan must not rest on the future."""
    vars(function)["sees_what_happens"] = True
    return function
