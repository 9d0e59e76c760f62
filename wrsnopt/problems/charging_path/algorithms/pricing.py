"""The Lagrangian bound: a price for each sensor, and a relaxed search for the rest of its weight."""

import threading
from typing import NamedTuple

import numpy as np

from wrsnopt.core.arrays import Floats

_FIRST_SHARE = 0.3


class Turn(NamedTuple):
    """Rough searches steer the prices. A strict one with a longer memory then proves the bound."""

    rounds: int
    steps: tuple[float, float]
    """The first and the last, as parts of a weight."""
    leeway: float
    """Of the rough searches, in mean prizes. More of it is quicker, but leads to prices that are too low."""
    rough_neighbours: int
    strict_neighbours: int


_TURNS = (
    Turn(8, (0.15, 0.08), 1.0, 4, 6),
    Turn(22, (0.07, 0.03), 0.7, 9, 16),
    Turn(25, (0.04, 0.015), 0.6, 20, 33),
    Turn(30, (0.025, 0.01), 0.5, 30, 48),
)


class SensorPricing:
    """Subgradient steps make the sensors that count twice dearer, and the unused ones cheaper.

    Threads take the rounds one by one, and do not wait for each other's steps.
    """

    def __init__(self, weights: Floats) -> None:
        self._weights, self._lock = weights, threading.Lock()
        self._shares = self._mean = np.full(len(weights), _FIRST_SHARE)
        """Of each weight, the part that is price; and its mean over the last rounds."""
        self._direction = np.zeros(len(weights))
        self._turn, self._turns, self._rounds = _TURNS[0], 0, 0

    def next_search(self) -> tuple[Turn, Floats, float]:
        """Its turn, its prizes, and the step to take after it. The strict search has no step."""
        with self._lock:
            turn, done = self._turn, self._rounds
            if done < turn.rounds:
                self._rounds += 1
                step = np.geomspace(*turn.steps, turn.rounds)[done]
                return turn, self._weights * (1 - self._shares), float(step)
            self._turns, self._rounds, self._shares = self._turns + 1, 0, self._mean
            self._turn = _TURNS[self._turns] if self._turns < len(_TURNS) else _after(turn)
            return turn, self._weights * (1 - self._mean), 0.0

    def step(self, length: float, counts: Floats) -> None:
        """`counts` is how often the search's best path meets each sensor."""
        with self._lock:
            self._direction = (self._direction + np.minimum(counts, 4) - 1) / 2
            self._shares = np.clip(self._shares + length * self._direction, 0, 1)
            self._mean = self._mean + (self._shares - self._mean) * min(1, 4 / (1 + self._rounds))


def _after(turn: Turn) -> Turn:
    return turn._replace(
        rough_neighbours=turn.strict_neighbours, strict_neighbours=turn.strict_neighbours * 3 // 2
    )
