"""The LP that also knows when each drive happens: a flow of vehicles through the time-expanded network.

It has the rows of `CapacityLp`, on the total drives of each edge. Cover cuts add that some vehicle enters each
set of nodes that holds a sensor's window. Drives join by column pricing. Outages must be forbidden.
"""

import itertools
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.core.rounding import rounding_error
from wrsnopt.milp.simplex import GrowingLp
from wrsnopt.problems.charging_schedule.algorithms.capacity_lp import (
    FLEET_ROWS,
    CapacityLp,
)
from wrsnopt.problems.charging_schedule.algorithms.cuts import CapacityCut
from wrsnopt.problems.charging_schedule.algorithms.time_network import TimeNetwork
from wrsnopt.runtime.pacing import Task

_ALL_ARCS = 1500
_PENALTY = 1e3
"""In longest legs, for breaking a limit on a count. It keeps the LP feasible."""
_PIVOTS = 5000
"""In a slice. The LP is degenerate, and a simplex method that is stopped more often stalls."""
_LOOSE = 0.02


class TimedLp:
    """Columns: the slacks, the edges' totals, the penalties, the waits, and then the drives as they join.

    Rows: the fleet's, flow conservation, the totals, the counts, and then the cuts as they join. The counts
    are each place's visits, and then each edge's drives. Branching sets limits on them.
    """

    def __init__(
        self, static: CapacityLp, times: TimeNetwork, cuts: list[CapacityCut], is_first: Bools
    ) -> None:
        """`is_first` marks the edges whose drives it begins with."""
        self.static, self.times, size = static, times, times.size
        self.edges: Ints = np.argwhere(np.triu(np.ones((size, size)), 1))
        count, self._edge_numbers = len(self.edges), np.zeros((size, size), dtype=np.int64)
        self._edge_numbers[*self.edges.T] = self._edge_numbers[*self.edges.T[::-1]] = np.arange(
            count
        )
        self._lp = lp = GrowingLp()
        lp.add_columns(np.zeros(2 * size), lower=static.lower, upper=static.upper)
        lp.add_rows(static.fleet_least, static.fleet_slacks)
        self._supplies = np.zeros(times.nodes)
        self._supplies[size - 1] -= static.demands.vehicles
        self._supplies[-1] += static.demands.vehicles
        self._node_rows = lp.add_rows(self._supplies, upper=self._supplies)
        self._total_rows = lp.add_rows(np.zeros(count), upper=0.0)
        self._count_rows = lp.add_rows(np.zeros(size + count))
        self.limits = np.array([np.zeros(size + count), np.full(size + count, np.inf)])
        self._counting = sparse.vstack(
            [static.incidence(self.edges, 1.0) / 2, sparse.eye_array(count)], format="csr"
        )
        lp.add_columns(
            np.zeros(count),
            self._in_rows(self._counting, self._count_rows) - self._ones_in(self._total_rows),
        )
        for sign in (1, -1):
            lp.add_columns(np.full(size + count, _PENALTY), sign * self._ones_in(self._count_rows))
        self.tails, self.heads = times.waits, times.waits + size
        """Of the waits, and then of the drives."""
        self._first_flow = lp.add_columns(
            np.zeros(len(self.tails)), self._conservation(self.tails, self.heads)
        )[0]
        self._arcs = self._capacity_rows = self._cover_rows = np.zeros(0, dtype=np.int64)
        self.capacity_cuts: list[CapacityCut] = []
        self.covers: Bools = np.zeros((0, times.nodes), dtype=bool)
        is_first = is_first | (self.edges[:, 1] == size - 1) | (times.is_arc.size <= _ALL_ARCS)
        self.add_arcs(np.flatnonzero(times.is_arc & is_first[self._edge_numbers]))
        self.add_cuts(cuts, self.covers)

    def _in_rows(self, matrix: Any, rows: Ints) -> Any:
        part, height = sparse.coo_array(matrix), self._lp.highs.getNumRow()
        return sparse.csr_array(
            (part.data.astype(float), (rows[part.row], part.col)), shape=(height, part.shape[1])
        )

    def _ones_in(self, rows: Ints) -> Any:
        return self._in_rows(sparse.eye_array(len(rows)), rows)

    def _conservation(self, tails: Ints, heads: Ints) -> Any:
        return self._ones_in(self._node_rows[heads]) - self._ones_in(self._node_rows[tails])

    def add_arcs(self, arcs: Ints) -> None:
        if not len(arcs):
            return
        tails, heads = self.times.tails_and_heads(arcs)
        pairs = np.column_stack([tails, heads]) % self.times.size
        matrix = (
            self._conservation(tails, heads)
            + self._in_rows(self.static.fleet_entries(pairs), np.arange(FLEET_ROWS))
            + self._ones_in(self._total_rows[self._edge_numbers[*pairs.T]])
            + self._in_rows(self.covers[:, heads] & ~self.covers[:, tails], self._cover_rows)
        )
        self._lp.add_columns(self.times.legs[*pairs.T] / self.static.unit, matrix)
        self._arcs = np.append(self._arcs, arcs)
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)

    def add_cuts(self, cuts: list[CapacityCut], covers: Bools) -> None:
        if cuts:
            matrix = np.hstack(
                [[cut.slacks for cut in cuts], self.static.crossings(self.edges, cuts).toarray()]
            )
            rows = self._lp.add_rows(np.array([cut.least for cut in cuts]), matrix)
            self.capacity_cuts, self._capacity_rows = (
                self.capacity_cuts + cuts,
                np.append(self._capacity_rows, rows),
            )
        if len(covers):
            matrix = np.pad(
                covers[:, self.heads] & ~covers[:, self.tails], ((0, 0), (self._first_flow, 0))
            )
            rows = self._lp.add_rows(np.ones(len(covers)), sparse.csr_array(matrix).astype(float))
            self.covers, self._cover_rows = (
                np.vstack([self.covers, covers]),
                np.append(self._cover_rows, rows),
            )

    def drop_loose_cuts(self) -> None:
        """Call it straight after `solving`."""
        lp, cuts = self._lp, np.append(self._capacity_rows, self._cover_rows)
        least = np.append([cut.least for cut in self.capacity_cuts], np.ones(len(self.covers)))
        is_kept = np.ones(len(lp.activities), dtype=bool)
        is_kept[cuts] = lp.activities[cuts] <= least + _LOOSE
        lp.delete_rows(np.flatnonzero(~is_kept))
        self.capacity_cuts = list(
            itertools.compress(self.capacity_cuts, is_kept[self._capacity_rows])
        )
        self.covers, places = self.covers[is_kept[self._cover_rows]], np.cumsum(is_kept) - 1
        self._capacity_rows, self._cover_rows = (
            places[rows[is_kept[rows]]] for rows in (self._capacity_rows, self._cover_rows)
        )

    def limit(self, limits: Floats) -> None:
        """The least and the most of each count."""
        self.limits = limits
        self._lp.highs.changeRowsBounds(len(self._count_rows), self._count_rows, *limits)

    def stop_at(self, value: float, seconds: float) -> None:
        """The dual simplex method need not go on beyond that value, or for longer."""
        self._lp.highs.setOptionValue("time_limit", self._lp.highs.getRunTime() + seconds)
        self._lp.highs.setOptionValue("objective_bound", value * (1 + 1e-4) / self.static.unit)

    def solving(self) -> Task:
        """Sets the `slacks`, `flows`, `counts` and `value`, and the `bound` on all plans within the limits."""
        lp, size = self._lp, self.times.size
        yield from lp.solving(least_pivots=_PIVOTS)
        self.is_solved, self.value = lp.is_solved, lp.value * self.static.unit
        self.is_cut_off = lp.highs.getModelStatus() == highspy.HighsModelStatus.kObjectiveBound
        self.slacks, self.flows = lp.values[: 2 * size], lp.values[self._first_flow :]
        self.counts = (self._counting @ lp.values[2 * size : 2 * size + len(self.edges)]).clip(
            *self.limits
        )
        value, costs = self._priced()
        legs = self.times.legs + np.eye(size)
        # If no reduced cost is below -r times its drive's length, no plan costs less than the dual value / (1 + r).
        self._rates = np.where(self.times.is_arc, -costs / legs, 0.0)
        self.bound = float(value / (1 + max(0.0, self._rates.max())))

    def _priced(self) -> tuple[float, Floats]:
        """The dual value, and the reduced cost of every drive. All rounding counts against them."""
        times, duals, size, unit = self.times, self._lp.duals, self.times.size, self.static.unit
        value, costs = self.static.priced(
            self.capacity_cuts,
            np.maximum(0.0, np.append(duals[:FLEET_ROWS], duals[self._capacity_rows])),
        )
        potentials, on_counts, prices = (
            unit * duals[rows] for rows in (self._node_rows, self._count_rows, self._cover_rows)
        )
        on_counts[np.isinf(self.limits[1]) & (on_counts < 0)] = 0.0
        on_limits = on_counts * np.where(on_counts < 0, *self.limits[::-1])
        prices, covers = (
            prices[prices > 0],
            self.covers[prices > 0].reshape(-1, times.periods, size),
        )
        sizes = (
            2 * (abs(potentials).max() + prices.sum())
            + abs(on_limits).sum()
            + 3 * abs(on_counts).max()
            + abs(costs).max()
        )
        error = rounding_error(len(prices) + len(on_counts)) * sizes
        inside = covers.transpose(1, 0, 2).astype(float)
        priced = inside.transpose(0, 2, 1) * prices
        entered, potentials = (
            priced.sum(axis=2) + potentials.reshape(-1, size),
            potentials.reshape(-1, size),
        )

        def gains(lag: int) -> Floats:
            """[period, from, to]. A cover pays only for an arc whose tail it does not hold."""
            end = times.periods - lag
            return (
                entered[lag:, None]
                - priced[:end] @ inside[lag:]
                - potentials[:end, :, None]
                + error
            )

        lags = times.arrivals - np.arange(times.periods)[:, None, None]
        reduced = np.tile(
            costs - (on_counts @ self._counting)[self._edge_numbers], (times.periods, 1, 1)
        )
        for lag in np.unique(lags).tolist():
            reduced[: times.periods - lag] -= gains(lag) * (lags[: times.periods - lag] == lag)
        waiting = np.maximum(0.0, gains(1).diagonal(axis1=1, axis2=2).ravel()[times.waits]).sum()
        value += prices.sum() + on_limits.sum() + potentials.ravel() @ self._supplies
        return value - self.static.demands.vehicles * (waiting + 2 * error), reduced

    def priced_arcs(self) -> Ints:
        """For each node, the new drives from it and to it that would lower the LP's value most."""
        rates = self._rates.copy()
        rates.flat[self._arcs] = 0.0
        is_best = (rates == rates.max(axis=1, keepdims=True)) | (
            rates == rates.max(axis=2, keepdims=True)
        )
        return np.flatnonzero(is_best & (rates > 1e-7))
