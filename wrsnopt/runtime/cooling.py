"""The budget of an annealing search, cut into ever longer cycles from hot to cold."""

import math
from collections.abc import Iterator

from wrsnopt.core.method import Options
from wrsnopt.core.record import Count
from wrsnopt.runtime.pacing import Pace
from wrsnopt.runtime.run import Run


class SearchOptions(Options):
    iterations: Count | None = None
    """Moves to try on each thread. With a seed, this fixes the plan."""
    patience: Count | None = None
    """Stop after this many moves without a better plan. By default it grows with the instance."""


class CoolingSchedule:
    """Short cycles give a good plan early, and long ones a better plan when there is time."""

    def __init__(self, run: Run, options: SearchOptions, first: int, patience: int) -> None:
        self.pace = Pace()
        self._run = run
        self._first = max(1, first)
        self._budget = options.iterations or math.inf
        self._patience = options.patience or (math.inf if options.iterations else patience)
        self._improved = False

    def note_improvement(self) -> None:
        self._improved = True

    def cycles(self, growth: float = 1.6) -> Iterator[int]:
        """The number of moves in each cycle."""
        planned, used, fruitless, began = float(self._first), 0, 0, self._run.seconds
        while used < self._budget and fruitless < self._patience:
            left = self._moves_left(used, began)
            # The last cycle takes all that is left, so that it is cold when the budget ends.
            moves = int(planned if left > planned * (1 + growth) else left)
            self._improved = False
            yield moves
            used += moves
            fruitless = 0 if self._improved else fruitless + moves
            planned *= growth

    def _moves_left(self, used: int, began: float) -> float:
        if self._budget < math.inf:
            return self._budget - used
        if not used:
            return math.inf
        speed = used / max(self._run.seconds - began, 1e-6)
        return max(self._first / 4, 1, 0.95 * speed * self._run.remaining)
