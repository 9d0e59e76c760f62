"""What the evaluators of all problems share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from wrsnopt.core.arrays import Ints
from wrsnopt.core.errors import InputError
from wrsnopt.core.instance import Instance
from wrsnopt.core.text import quoted

ValueT = TypeVar("ValueT")
PlanT = TypeVar("PlanT")
Numbers: TypeAlias = Sequence[int] | Ints
"""Places in a list, counted from 0."""


class Trial(ABC, Generic[ValueT, PlanT]):
    """One try of a user's heuristic."""

    value: ValueT
    """The objective."""
    infeasibility: float
    """0 if the try is feasible. Otherwise, how far it is from that."""

    @property
    def feasible(self) -> bool:
        return self.infeasibility == 0

    @property
    @abstractmethod
    def plan(self) -> PlanT:
        """The plan, for `run.offer`. It takes much longer to make than the trial did."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: value {self.value}, infeasibility {self.infeasibility:g}>"


def as_numbers(given: Numbers, count: int, noun: str) -> Ints:
    """A checked copy. Kernels do not test their indices."""
    numbers = np.array(given if isinstance(given, np.ndarray) else list(given))
    if numbers.ndim != 1 or (numbers.dtype.kind not in "iu" and len(numbers)):
        raise InputError(
            f"give each {noun} by its number from 0, in a flat list; not {quoted(given)}"
        )
    plain = numbers.tolist()
    if plain and not 0 <= min(plain) <= max(plain) < count:
        odd = next(number for number in plain if not 0 <= number < count)
        raise InputError(f"there is no {noun} {odd}: the {count:,} of them are numbered from 0")
    return numbers.astype(np.int64, copy=False)


def require_instance(instance: object, kind: type[Instance]) -> None:
    if not isinstance(instance, kind):
        raise InputError(
            f"this evaluator takes a {kind.__name__}, not {quoted(instance)}; wrsnopt.read gives one"
        )
