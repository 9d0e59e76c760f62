"""Branch and cut on how often each place is visited and each edge is driven, over ever shorter periods.

A plan's cost depends on these counts alone. Where they are whole, only shorter periods can raise the bound,
or with few visits a MILP in continuous time.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Generator

import numpy as np

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.problems.charging_schedule.algorithms.annealing import ScheduleSearch
from wrsnopt.problems.charging_schedule.algorithms.capacity_lp import CapacityLp
from wrsnopt.problems.charging_schedule.algorithms.cuts import CapacityCut
from wrsnopt.problems.charging_schedule.algorithms.network import network_of
from wrsnopt.problems.charging_schedule.algorithms.separation import CutSearch, Separation
from wrsnopt.problems.charging_schedule.algorithms.time_network import TimeNetwork, period_borders
from wrsnopt.problems.charging_schedule.algorithms.timed_lp import TimedLp
from wrsnopt.problems.charging_schedule.algorithms.timetables import Timetables
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule, forecast_of
from wrsnopt.runtime.clock import clock
from wrsnopt.runtime.cooling import SearchOptions
from wrsnopt.runtime.pacing import Task
from wrsnopt.runtime.run import Run

_FIRST_PERIODS, _GROWTH = 12, 1.5
_MOST_NODES = 2_000
"""Of the time-expanded network."""
_MOST_BORDERS = 10_000
"""Of periods. With short shifts, few of them fall within one."""
_ROOT_COVERS, _NODE_COVERS = 400, 40
_FEW_ROUNDS, _LEAST_GAIN = 5, 1e-3
_WHOLE = 1e-4
_ROOT_SHARE = 1 / 6
"""If the first LP takes this much of the time that is left, no shorter periods follow."""
_NEAR, _TRIAL_NODES = 0.97, 30
"""Before that, it branches only if the bound is this near the cutoff, and only so often."""
_MOST_VISITS = 14
"""To sensors, for the model of visits."""
_PATIENCE = 8
"""That model may take so many times as long as the run has lasted."""
_PLACES_FIRST = 20
"""A fraction of a visit weighs so many times its shortest leg."""


class CountBranching:
    """Values are seconds of driving. `claim` takes each bound, and only plans below the `cutoff` are of interest.

    No step that cannot be paused takes more than half of the `seconds`.
    """

    def __init__(
        self,
        instance: ChargingSchedule,
        sensors: Ints,
        static: CapacityLp,
        run: Run,
        separating: Separation,
        claim: Callable[[float], None],
        cutoff: Callable[[], float],
        seconds: float,
    ) -> None:
        self._seconds = seconds
        self._instance, self._sensors, self._static, self._run = instance, sensors, static, run
        self._separating, self._claim, self._cutoff = separating, claim, cutoff
        self._serials = itertools.count()
        self._open: list[tuple[float, int, Floats]] = []
        """A heap of bounds, each with its limits on the counts."""
        is_known = forecast_of(instance) is instance and network_of(instance).actual.is_steady
        self._may_model_visits = is_known and instance.shifts is None and not instance.repeats
        """It also ends when one such model has taken half of the time."""
        self._visit_bounds: dict[bytes, float] = {}
        """What the model of visits has proven, for each number of visits to the places."""
        self._covers: Bools = np.zeros((0, 0), dtype=bool)
        """Of the last root."""

    def bounding(self) -> Task:
        lp, periods, run = None, float(_FIRST_PERIODS), self._run
        while True:
            borders = period_borders(self._instance, self._sensors, int(periods))
            times = TimeNetwork(self._instance, self._sensors, borders)
            if times.nodes > _MOST_NODES or times.periods < 2 or periods > _MOST_BORDERS:
                return
            began = run.seconds
            lp = self._refined(times, lp)
            yield from self._solving(lp, is_root=True)
            if not lp.is_solved:
                return
            self._open = [(lp.bound, next(self._serials), lp.limits)]
            root, spent, periods = (
                lp.bound,
                run.seconds - began,
                max(periods, times.periods) * _GROWTH,
            )
            is_last = _ROOT_SHARE * run.remaining < spent or times.nodes * _GROWTH > _MOST_NODES
            is_last |= root >= _NEAR * self._cutoff() and self._has_few_visits(
                lp.counts[: times.size]
            )
            for _ in itertools.count() if is_last else range(_TRIAL_NODES):
                if root < _NEAR * self._cutoff() and not is_last:
                    break
                is_going = yield from self._branching(lp)
                self._claim(min(self._open[0][0] if self._open else math.inf, self._cutoff()))
                if not self._open:
                    return
                if not is_going:
                    break

    def _refined(self, times: TimeNetwork, last: TimedLp | None) -> TimedLp:
        static, size = self._static, times.size
        if last is None:
            is_driven = np.zeros((size, size), dtype=bool)
            is_driven[*np.sort(static.edges[: len(static.drives)][static.drives > _WHOLE]).T] = True
            return TimedLp(static, times, static.cuts, is_driven[np.triu_indices(size, 1)])
        lp = TimedLp(static, times, self._cuts, self._is_driven)
        lp.add_cuts([], times.covers_like(last.times, self._covers))
        return lp

    def _solving(self, lp: TimedLp, is_root: bool) -> Task:
        """Prices and cuts. Below the root, it cuts only briefly while some count is fractional."""
        last, size, values = 0.0, lp.times.size, list[float]()
        for turn in itertools.count():
            lp.stop_at(self._cutoff(), self._run.remaining)
            yield from lp.solving()
            if lp.bound >= self._cutoff():
                break
            if lp.is_cut_off and not len(lp.priced_arcs()):
                lp.stop_at(math.inf, self._run.remaining)
                yield from lp.solving()
            if not (lp.is_solved or lp.is_cut_off):
                break
            arcs, cuts, covers = lp.priced_arcs(), list[CapacityCut](), lp.covers[:0]
            is_whole = abs(lp.counts - lp.counts.round()).max() < _WHOLE
            if is_root:
                self._claim(lp.bound)
            # Cuts stop when a few rounds of them have gained next to nothing.
            is_stalled = len(values) > _FEW_ROUNDS and lp.value < values[-_FEW_ROUNDS] * (
                1 + _LEAST_GAIN
            )
            may_cut = not is_stalled and (is_root or is_whole or turn < 2)
            if lp.is_solved and may_cut and (not len(arcs) or lp.bound > 0.97 * lp.value):
                values.append(lp.value)
                covers = lp.times.broken_covers(
                    np.column_stack([lp.tails, lp.heads]),
                    lp.flows,
                    _ROOT_COVERS if is_root else _NODE_COVERS,
                )
                if not (len(covers) and turn % 4):
                    yield from self._separating(
                        CutSearch(self._static.demands, lp.edges, lp.counts[size:], lp.slacks), cuts
                    )
            if not (len(arcs) or cuts or len(covers)):
                break
            # Loose cuts go only after progress, so that the same ones cannot come and go for ever.
            if lp.value > last * 1.0001 and (
                is_root or len(lp.covers) > 2 * len(self._covers) + 200
            ):
                last = lp.value
                lp.drop_loose_cuts()
            lp.add_arcs(arcs)
            lp.add_cuts(cuts, covers)
        if is_root:
            self._claim(lp.bound)
            self._cuts, self._covers, self._is_driven = (
                lp.capacity_cuts,
                lp.covers,
                lp.counts[size:] > _WHOLE,
            )

    def _branching(self, lp: TimedLp) -> Generator[object, None, bool]:
        """Takes the lowest bound. Returns False if its counts are whole."""
        bound, _, limits = self._open[0]
        if bound >= self._cutoff():
            self._open.clear()
            return True
        lp.limit(limits)
        yield from self._solving(lp, is_root=False)
        bound, counts, legs = max(bound, lp.bound), lp.counts, lp.times.legs
        heapq.heappop(self._open)
        if bound >= self._cutoff():
            return True
        fractions = abs(counts - counts.round())
        visits = counts[: len(legs)].round().astype(np.int64)
        if lp.is_solved and fractions.max() <= _WHOLE and self._has_few_visits(visits):
            limits = self._split_off(bound, limits, visits)
            bound = max(bound, (yield from self._solving_visits(lp, visits)))
            if bound >= self._cutoff():
                return True
        if not lp.is_solved or fractions.max() <= _WHOLE:
            heapq.heappush(self._open, (bound, next(self._serials), limits))
            return self._open[0][0] < bound
        weights = np.append(_PLACES_FIRST * np.sort(legs)[:, 1], legs[*lp.edges.T])
        count = int((weights * fractions * (fractions > _WHOLE)).argmax())
        below, above = limits.copy(), limits.copy()
        below[1, count], above[0, count] = math.floor(counts[count]), math.ceil(counts[count])
        for part in (below, above):
            heapq.heappush(self._open, (bound, next(self._serials), part))
        return True

    def _has_few_visits(self, visits: Floats | Ints) -> bool:
        is_few = visits[:-1].sum() <= _MOST_VISITS
        return self._may_model_visits and self._cutoff() < math.inf and is_few

    def _split_off(self, bound: float, limits: Floats, visits: Ints) -> Floats:
        """The limits with exactly these visits. All other plans within the limits go to new nodes."""
        limits = limits.copy()
        for place, count in enumerate(visits.tolist()):
            for side, step in ((1, -1), (0, 1)):
                part = limits.copy()
                part[side, place] = count + step
                if part[0, place] <= part[1, place]:
                    heapq.heappush(self._open, (bound, next(self._serials), part))
            limits[:, place] = count
        return limits

    def _solving_visits(self, lp: TimedLp, visits: Ints) -> Generator[object, None, float]:
        """Returns a bound on the plans with these visits, and offers the best one."""
        with clock.paused():  # Pyomo takes a second to import, and most runs never come here
            from wrsnopt.problems.charging_schedule.algorithms.visit_model import VisitModel

        run, key = self._run, visits.tobytes()
        while key not in self._visit_bounds:
            # The solver cannot pause for the search. So an early try is short, and may be repeated.
            most = min(run.remaining, self._seconds) / 2
            budget = run.beside(min(most, 1 + _PATIENCE * run.seconds))
            model = VisitModel(self._instance, self._sensors, self._static, visits)
            bound, stops = model.solve(budget, self._static.cuts + lp.capacity_cuts, self._cutoff())
            if not budget.expired or budget.time_limit == most:
                self._visit_bounds[key], self._may_model_visits = bound, not budget.expired
            if stops:
                search = ScheduleSearch(Timetables(self._instance), run, SearchOptions())
                search.resume(stops)
                yield from search.building()
                if search.cost < math.inf:
                    run.offer(search.plan_maker()())
            yield None
        return self._visit_bounds[key]
