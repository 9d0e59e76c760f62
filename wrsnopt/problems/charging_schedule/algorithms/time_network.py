"""The time-expanded network of a relaxation: a node for each place in each period.

Node p * size + i is place i in period p, and the station is the last place. A drive that begins in a period
arrives as if it had begun at that period's beginning. So every vehicle of a plan is a path through this network.
"""

import numpy as np

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.problems.charging_schedule.algorithms.minimum_cuts import flow_network
from wrsnopt.problems.charging_schedule.algorithms.network import network_of
from wrsnopt.problems.charging_schedule.algorithms.travel import STATION
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule
from wrsnopt.problems.charging_schedule.kernels.minimum_cuts import NO_FLOW, cut_windows

_LEEWAY = 10 * TOLERANCE
"""Seconds, for the checker's tolerance on times."""
_ENOUGH = 0.995


class TimeNetwork:
    def __init__(self, instance: ChargingSchedule, sensors: Ints, borders: Floats) -> None:
        """The periods lie between the `borders`, and within the shifts."""
        self.instance, self.sensors, network = instance, sensors, network_of(instance)
        self.legs = network.travel.among(np.append(sensors, STATION))
        edges = np.unique(np.append(borders, network.shifts))
        shifts = network.shifts[:, 0].searchsorted(edges[:-1], "right") - 1
        is_work = (shifts >= 0) & (edges[1:] <= network.shifts[shifts, 1])
        self.begins, self.ends, shifts = edges[:-1][is_work], edges[1:][is_work], shifts[is_work]
        self.size, self.periods = len(self.legs), len(shifts)
        self.nodes = self.size * self.periods
        times = self.begins[:, None, None] + np.maximum(0.0, self.legs - _LEEWAY)
        self.arrivals = self.begins.searchsorted(times, "right") - 1
        self.arrivals = np.minimum(
            self.arrivals, shifts.searchsorted(shifts, "right")[:, None, None] - 1
        )
        """[period, from, to]: the period of the arrival."""
        homes = self.legs[:, STATION]
        self.is_arc = (times + homes <= network.shifts[shifts, 1, None, None] + _LEEWAY) & ~np.eye(
            self.size, dtype=bool
        )
        may_wait = np.repeat(np.diff(shifts)[:, None] == 0, self.size, axis=1)
        may_wait[:, STATION] = True
        self.waits: Ints = np.flatnonzero(may_wait)
        """The nodes at which a vehicle can stay into the next period."""
        self.windows = self._windows()

    def _windows(self) -> Ints:
        """Rows of a sensor, and the first and last of some periods in which it must be visited.

        Before the first, it has at most a full battery. That does not last until the period after the last.
        """
        network, horizon, rows = network_of(self.instance), self.instance.horizon, []
        drains, slack = network.actual, 2 * network.allowances
        wanted = (drains.used_by(horizon) + network.reserves)[self.sensors]
        for first in range(self.periods):
            supply = (
                network.levels
                if not first
                else drains.used_by(self.ends[first - 1] + _LEEWAY) + network.capacities
            )
            last = (
                self.begins.searchsorted(
                    drains.moments(supply + slack)[self.sensors] + _LEEWAY, "right"
                )
                - 1
            )
            rows.append(
                np.where(
                    (supply + slack)[self.sensors] < wanted, np.maximum(first, last), self.periods
                )
            )
        lasts = np.array([*rows, np.full(len(wanted), self.periods)])
        firsts, sensors = np.nonzero(lasts[:-1] < lasts[1:])
        return np.column_stack([sensors, firsts, lasts[firsts, sensors]])

    def tails_and_heads(self, arcs: Ints) -> tuple[Ints, Ints]:
        """Of drives, which are numbered as the entries of `arrivals`."""
        return arcs // self.size, self.arrivals.flat[arcs] * self.size + arcs % self.size

    def broken_covers(self, ends: Ints, flows: Floats, most: int) -> Bools:
        """Sets of nodes that hold a window, and that these flows hardly enter. `ends` has their tails and heads."""
        ends, flows = ends[flows > NO_FLOW], flows[flows > NO_FLOW]
        network = flow_network(ends, flows, self.nodes, self.size)
        entering, covers = (
            np.zeros(len(self.windows)),
            np.zeros((len(self.windows), self.nodes), dtype=bool),
        )
        cut_windows(network, self.windows, _ENOUGH, entering, covers)
        worst = np.argsort(entering, kind="stable")[: min(most, int((entering < _ENOUGH).sum()))]
        # The same places in all the window's periods make a cut that is harder to evade.
        covers, periods = covers[worst], np.arange(self.periods)
        is_during = (self.windows[worst, 1:2] <= periods) & (periods <= self.windows[worst, 2:])
        places = covers.reshape(-1, self.periods, self.size).any(axis=1, keepdims=True)
        boxes = (is_during[:, :, None] & places).reshape(covers.shape)
        is_broken = (boxes[:, ends[:, 1]] & ~boxes[:, ends[:, 0]]) @ flows < (
            1 + entering[worst]
        ) / 2
        return _distinct(np.where((is_broken & ~boxes[:, self.size - 1])[:, None], boxes, covers))

    def covers_like(self, other: "TimeNetwork", covers: Bools) -> Bools:
        """Those of a network with other periods, each cut down to the windows that it holds here."""
        periods = other.begins.searchsorted((self.begins + self.ends) / 2) - 1
        covers = covers.reshape(-1, other.periods, self.size)[:, periods]
        sensors, firsts, lasts = self.windows.T
        before = np.pad(covers.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
        rows, held = np.nonzero(
            before[:, lasts + 1, sensors] - before[:, firsts, sensors] == lasts + 1 - firsts
        )
        is_during = (firsts[held, None] <= np.arange(self.periods)) & (
            np.arange(self.periods) <= lasts[held, None]
        )
        found = (covers[rows] & is_during[:, :, None]).reshape(-1, self.nodes)
        return _distinct(found[~found[:, self.size - 1]])


def period_borders(instance: ChargingSchedule, sensors: Ints, count: int) -> Floats:
    """Each sensor's first and last window get borders of their own. The rest are spread evenly."""
    network, horizon = network_of(instance), instance.horizon
    firsts = network.actual.moments(network.levels + 3 * network.allowances) + 1e-7 * horizon
    lasts = (
        network.actual.moments(
            network.actual.used_by(horizon)
            + network.reserves
            - network.capacities
            - 3 * network.allowances
        )
        - 1e-7 * horizon
    )
    exact = np.append(firsts[sensors], lasts[sensors])
    borders = [0.0, horizon]
    for time in np.sort(exact[(exact > 0) & (exact < horizon)]):
        if min(abs(time - other) for other in borders) > horizon / count / 4:
            borders.append(time)
    borders.sort()
    lengths, parts = np.diff(borders), np.ones(len(borders) - 1, dtype=int)
    while parts.sum() < count:
        parts[(lengths / parts).argmax()] += 1
    return np.concatenate(
        [np.linspace(a, b, k + 1) for a, b, k in zip(borders, borders[1:], parts, strict=False)]
    )


def _distinct(rows: Bools) -> Bools:
    return rows[list({row.tobytes(): number for number, row in enumerate(rows)}.values())]
