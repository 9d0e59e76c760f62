"""The LP that knows when each drive begins, for networks that are too large for the simplex method.

It has the rows of `CapacityLp`. A window row adds that a set is occupied when a window of one of its sensors
begins, or is entered during it. A first-order method finds the duals. Outages must be forbidden.
"""

import itertools
from collections.abc import Callable

import numpy as np

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.core.rounding import rounding_error
from wrsnopt.problems.charging_schedule.algorithms.capacity_lp import FLEET_ROWS, CapacityLp
from wrsnopt.problems.charging_schedule.algorithms.cuts import CapacityCut
from wrsnopt.problems.charging_schedule.algorithms.first_order import Runs, Unknowns, improved
from wrsnopt.problems.charging_schedule.algorithms.minimum_cuts import MinimumCuts
from wrsnopt.problems.charging_schedule.algorithms.separation import CutSearch, Separation
from wrsnopt.problems.charging_schedule.algorithms.time_network import TimeNetwork
from wrsnopt.runtime.pacing import Task

_FIRST_NEIGHBOURS = 3
_STEPS = 400
"""Of the first-order method, in a turn. New rows and arcs join between turns."""
_SAMPLE, _MOST_NEW_ROWS, _ENOUGH = 500, 800, 0.99
_CUT_EVERY = 4
_LEAST_RATE = 0.002
_FEW_TURNS, _LEAST_GAIN = 20, 5e-4


class WindowLp:
    """Columns: the slacks, the vehicles at or on their way to each place as each period begins, and the drives.

    Rows: flow conservation at each place in each period, the fleet's, the cuts, and the windows.
    """

    def __init__(self, static: CapacityLp, times: TimeNetwork, rng: np.random.Generator) -> None:
        self._static, self._times, self._rng = static, times, rng
        size, periods = times.size, times.periods
        self._may_be_at = np.zeros((periods + 1, size), dtype=bool)
        self._may_be_at[1:].flat[times.waits] = self._may_be_at[:, -1] = True
        self._lasts = np.full((size, periods), periods)
        """[place, period]: the last period of the window that begins then, if there is one."""
        self._lasts[*times.windows.T[:2]] = times.windows[:, 2]
        self._slacks, self._present = static.lower.copy(), np.zeros((periods + 1, size))
        self._present[:, -1] = static.demands.vehicles
        self._arcs, self._drives = np.zeros((0, 2), dtype=np.int64), np.zeros((0, periods))
        self._potentials = np.zeros((periods, size))
        self._cuts, self._cut_prices = list(static.cuts), np.zeros(FLEET_ROWS + len(static.cuts))
        self._sets, self._windows = (
            np.zeros((0, size), dtype=bool),
            np.zeros((0, 2), dtype=np.int64),
        )
        self._prices = np.zeros(0)
        is_first = np.zeros((size, size), dtype=bool)
        np.put_along_axis(
            is_first, np.argsort(times.legs)[:, : _FIRST_NEIGHBOURS + 1], True, axis=1
        )
        is_first[*static.edges[: len(static.drives)][static.drives > 0].T] = True
        self._add_arcs(is_first)

    def bounding(self, separating: Separation, claim: Callable[[float], None]) -> Task:
        """Until a few turns gain next to nothing. `claim` takes each bound, in seconds of driving."""
        best: list[float] = [0.0]
        while len(best) <= _FEW_TURNS or best[-1] > (1 + _LEAST_GAIN) * best[-_FEW_TURNS]:
            yield from self._adding_windows()
            yield from self._stepping()
            value, rates = self._priced()
            best.append(max(best[-1], value / (1 + max(0.0, rates.max()))))
            claim(best[-1])
            rates[*self._arcs.T] = 0.0
            self._add_arcs((rates > _LEAST_RATE) & (rates == rates.max(axis=1, keepdims=True)))
            if not len(best) % _CUT_EVERY:
                yield from self._renewing_cuts(separating)

    def _add_arcs(self, is_wanted: Bools) -> None:
        """Both ways, or the vehicles could not come back."""
        is_new = (is_wanted | is_wanted.T) & ~np.eye(len(is_wanted), dtype=bool)
        is_new[*self._arcs.T] = False
        self._arcs = np.vstack([self._arcs, np.argwhere(is_new)])
        self._drives = np.pad(self._drives, ((0, is_new.sum()), (0, 0)))

    def _entering(self, sets: Bools) -> Bools:
        """[set, arc]"""
        return sets[:, self._arcs[:, 1]] & ~sets[:, self._arcs[:, 0]]

    def _renewing_cuts(self, separating: Separation) -> Task:
        """Cuts and windows that have no price go."""
        cuts: list[CapacityCut] = []
        search = CutSearch(self._static.demands, self._arcs, self._drives.sum(axis=1), self._slacks)
        yield from separating(search, cuts)
        fleet, prices = np.split(self._cut_prices, [FLEET_ROWS])
        self._cuts = list(itertools.compress(self._cuts, prices > 0))
        known = {(cut.sets.tobytes(), cut.least) for cut in self._cuts}
        cuts = [cut for cut in cuts if (cut.sets.tobytes(), cut.least) not in known]
        self._cuts, self._cut_prices = (
            self._cuts + cuts,
            np.concatenate([fleet, prices[prices > 0], np.zeros(len(cuts))]),
        )
        kept = self._prices > 0
        self._sets, self._windows, self._prices = (
            self._sets[kept],
            self._windows[kept],
            self._prices[kept],
        )

    def _adding_windows(self) -> Task:
        """Minimum cuts of some windows give new sets. Each known set is then tried in all its windows."""
        times, before = self._times, np.pad(self._drives.cumsum(axis=1), ((0, 0), (1, 0))).T.copy()
        cuts, known = (
            MinimumCuts(self._arcs, times.size),
            {row.tobytes(): row for row in self._sets},
        )
        for sensor, first, last in self._rng.permutation(times.windows)[:_SAMPLE].tolist():
            drives = before[last + 1] - before[first]
            if (
                inside := cuts.least_entered(sensor, drives, self._present[first], _ENOUGH)
            ) is not None:
                known[inside.tobytes()] = inside
        yield None
        sets = np.array(list(known.values()), dtype=bool).reshape(-1, times.size)
        lasts = np.array([self._lasts[row].min(axis=0) for row in sets], dtype=int).reshape(
            -1, times.periods
        )
        entries = np.pad(self._entering(sets) @ before.T, ((0, 0), (0, 1)), constant_values=np.inf)
        values = (
            sets @ self._present[:-1].T
            + np.take_along_axis(entries, lasts + 1, 1)
            - entries[:, :-2]
        )
        around = np.pad(values, ((0, 0), (1, 1)), constant_values=np.inf)
        is_new = (values < _ENOUGH) & (values <= around[:, :-2]) & (values <= around[:, 2:])
        numbers = dict(zip(known, itertools.count()))
        is_new[[numbers[row.tobytes()] for row in self._sets], self._windows[:, 0]] = False
        rows, firsts = np.argwhere(is_new)[
            np.argsort(values[is_new], kind="stable")[:_MOST_NEW_ROWS]
        ].T
        self._sets = np.vstack([self._sets, sets[rows]])
        self._windows = np.vstack([self._windows, np.column_stack([firsts, lasts[rows, firsts]])])
        self._prices = np.append(self._prices, np.zeros(len(rows)))

    def _matrix(self) -> list[Runs]:
        static, size, (tails, heads) = self._static, self._times.size, self._arcs.T
        nodes = np.arange(self._potentials.size).reshape(-1, size)
        present = 2 * size + np.arange(self._present.size).reshape(-1, size)
        drives = present[-1, -1] + 1 + np.arange(self._drives.size).reshape(self._drives.shape)
        on_slacks = np.vstack([static.fleet_slacks, *(cut.slacks for cut in self._cuts)])
        on_arcs = np.vstack(
            [static.fleet_entries(self._arcs), static.crossings(self._arcs, self._cuts).toarray()]
        )
        first_window, (firsts, lasts) = nodes.size + len(on_arcs), self._windows.T

        def single(rows: Ints, columns: Ints, coefficients: Floats | float) -> Runs:
            return Runs(rows, columns, columns + 1, coefficients)

        matrix = [single(nodes, present[:-1], 1.0), single(nodes, present[1:], -1.0)]
        matrix += [single(nodes.T[heads], drives, 1.0), single(nodes.T[tails], drives, -1.0)]
        rows, slacks = np.nonzero(on_slacks)
        matrix.append(single(nodes.size + rows, slacks, on_slacks[rows, slacks]))
        rows, arcs = np.nonzero(on_arcs)
        matrix.append(
            Runs(nodes.size + rows, drives[arcs, 0], drives[arcs, -1] + 1, on_arcs[rows, arcs])
        )
        rows, places = np.nonzero(self._sets)
        matrix.append(single(first_window + rows, present[firsts[rows], places], 1.0))
        rows, arcs = np.nonzero(self._entering(self._sets))
        matrix.append(
            Runs(
                first_window + rows, drives[arcs, firsts[rows]], drives[arcs, lasts[rows]] + 1, 1.0
            )
        )
        return matrix

    def _stepping(self) -> Task:
        static, vehicles = self._static, self._static.demands.vehicles
        legs, sure = self._times.legs[*self._arcs.T] / static.unit, np.zeros(self._present.shape)
        sure[[0, -1], -1] = vehicles
        primal = self._slacks, self._present, self._drives
        dual = self._potentials, self._cut_prices, self._prices
        usual_price = 0.3 * (self._prices.mean() if self._prices.any() else 0.01) + 1e-5
        least = np.append(static.fleet_least, [cut.least for cut in self._cuts])
        values, duals = yield from improved(
            self._matrix(),
            Unknowns(
                values=_joined(primal, primal),
                prices=_joined(primal, (0.0, 0.0, legs[:, None])),
                lower=_joined(primal, (static.lower, sure, 0.0)),
                typical=_joined(
                    primal, (0.02, 0.3 * vehicles / self._times.size, self._drives.mean() + 1e-3)
                ),
            ),
            _joined(primal, (static.upper, vehicles * self._may_be_at, np.inf)),
            Unknowns(
                values=_joined(dual, dual),
                prices=_joined(dual, (0.0, least, 1.0)),
                lower=_joined(dual, (-np.inf, 0.0, 0.0)),
                typical=_joined(dual, (0.1 * legs.mean(), usual_price, usual_price)),
            ),
            _STEPS,
        )
        for parts, whole in ((primal, values), (dual, duals)):
            for part, new in zip(
                parts, np.split(whole, np.cumsum([p.size for p in parts])), strict=False
            ):
                part[...] = new.reshape(part.shape)

    def _priced(self) -> tuple[float, Floats]:
        """The dual value; and for every arc, the most that a second on it earns beyond its cost.

        Any duals of the right signs will do, and all rounding counts against them.
        """
        static, legs = self._static, self._times.legs
        value, costs = static.priced(self._cuts, self._cut_prices.clip(0.0))
        prices, potentials = static.unit * self._prices.clip(0.0), static.unit * self._potentials
        sizes = 2 * (abs(potentials).max() + prices.sum()) + abs(costs).max()
        error = rounding_error(len(prices) + len(potentials)) * sizes
        at_borders = np.diff(potentials, axis=0, prepend=0.0, append=0.0)
        np.add.at(at_borders, self._windows[:, 0], prices[:, None] * self._sets)
        earnings = np.full(legs.shape, -np.inf)
        for period, own in enumerate(potentials):
            is_open = (
                (self._windows[:, 0] <= period) & (period <= self._windows[:, 1]) & (prices > 0)
            )
            inside = self._sets[is_open].astype(float)
            on_entries = ((1 - inside).T * prices[is_open]) @ inside
            earnings = np.maximum(earnings, on_entries + own - own[:, None] + error)
        waiting = (np.where(self._may_be_at, at_borders, -np.inf).max(axis=1) + 2 * error).sum()
        rates = np.divide(earnings - costs, legs, out=np.zeros(legs.shape), where=legs > 0)
        return value + prices.sum() - static.demands.vehicles * waiting, rates


def _joined(blocks: tuple[Floats, ...], parts: tuple[Floats | float, ...]) -> Floats:
    """One row of numbers, in which each part fills its block."""
    return np.concatenate(
        [
            np.broadcast_to(part, block.shape).ravel()
            for block, part in zip(blocks, parts, strict=True)
        ]
    )
