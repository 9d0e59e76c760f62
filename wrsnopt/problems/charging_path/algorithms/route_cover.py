"""Choosing a route for each charger from a list, so that together they charge the most weight."""

import highspy
import numpy as np
from scipy import sparse

from wrsnopt.core.arrays import Bools, Floats
from wrsnopt.milp.program import Program


def cover_program(charged: Bools, weights: Floats, chargers: int) -> Program:
    """`charged` is [route, sensor]. The variables are the routes, and then the sensors."""
    routes, sensors = charged.shape
    blocks = [
        [-sparse.csr_array(charged.T, dtype=float), sparse.eye_array(sensors)],
        [sparse.csr_array(np.ones((1, routes))), None],
    ]
    return Program(
        cost=np.append(np.zeros(routes), weights),
        matrix=sparse.block_array(blocks, format="csr"),
        row_lower=np.full(sensors + 1, -np.inf),
        row_upper=np.append(np.zeros(sensors), chargers),
        lower=np.zeros(routes + sensors),
        upper=np.ones(routes + sensors),
        integer=np.ones(routes + sensors, dtype=bool),
        maximize=True,
    )


class CoverLp:
    """The same choice with fractions of routes. It only suggests prizes, and proves nothing."""

    def __init__(self, weights: Floats, chargers: int) -> None:
        self._weights, self._unit, size = weights, weights.mean(), len(weights)
        self._highs, rows = highspy.Highs(), np.arange(size)
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.addRows(
            size + 1, np.full(size + 1, -np.inf), np.append(np.zeros(size), chargers), 0, [], [], []
        )
        self._highs.addCols(
            size,
            -weights / self._unit,
            np.zeros(size),
            np.ones(size),
            size,
            rows,
            rows,
            np.ones(size),
        )

    def add(self, counts: Floats) -> None:
        """A route that counts each sensor so many times."""
        column = np.append(-counts, 1.0)
        rows = np.flatnonzero(column)
        self._highs.addCol(0.0, 0.0, np.inf, len(rows), rows, column[rows])

    def solve(self) -> tuple[float, Floats]:
        """The value, and each sensor's prize: what one more visit to it would add."""
        self._highs.run()
        prizes = -self._unit * np.array(self._highs.getSolution().row_dual[:-1])
        return -self._unit * self._highs.getObjectiveValue(), np.clip(prizes, 0, self._weights)
