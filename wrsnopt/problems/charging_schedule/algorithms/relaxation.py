"""Proven bounds on every plan in continuous time."""

import itertools
import math

import numpy as np

from wrsnopt.core.arrays import Ints
from wrsnopt.core.rounding import rounding_error
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.milp.options import MilpOptions
from wrsnopt.milp.session import Session
from wrsnopt.problems.charging_schedule.algorithms.branching import CountBranching
from wrsnopt.problems.charging_schedule.algorithms.capacity_lp import CapacityLp
from wrsnopt.problems.charging_schedule.algorithms.completion import CompletionBounds
from wrsnopt.problems.charging_schedule.algorithms.cuts import CapacityCut
from wrsnopt.problems.charging_schedule.algorithms.network import network_of
from wrsnopt.problems.charging_schedule.algorithms.orders import OrderSearch
from wrsnopt.problems.charging_schedule.algorithms.separation import CutSearch
from wrsnopt.problems.charging_schedule.algorithms.shift_counting import rounds_and_ends
from wrsnopt.problems.charging_schedule.algorithms.shortage import why_impossible
from wrsnopt.problems.charging_schedule.algorithms.time_network import TimeNetwork, period_borders
from wrsnopt.problems.charging_schedule.algorithms.window_lp import WindowLp
from wrsnopt.problems.charging_schedule.check import check
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule, SchedulePlan, forecast_of
from wrsnopt.runtime.pacing import Task
from wrsnopt.runtime.run import Run

_MOST_PLACES = 600
"""With more sensors in need, the LP takes those that need the most driving."""
_MOST_TIMED, _MOST_BRANCHED, _MOST_ORDERED = 150, 20, 8
"""Sensors in need: for the window LP, for branch and cut, and for the enumeration of orders."""
_WINDOW_NODES, _MOST_PERIODS = 5000, 200
_DEEPENING = 0.02
_MOST_NEW_CUTS = 250
_SEEDS = 100
_WHOLE_GAP, _WHOLE_EDGES = 0.15, 3000
"""Whole drives are tried when the plan is this close to the bound, and so few edges can matter."""
_WHOLE_PLACES = 12
"""With so few, they are tried at any gap."""


def plain_bound(instance: ChargingSchedule) -> float:
    """At any size: each joule must be carried to its sensor, or else be paid for."""
    network = network_of(instance)
    needs, loads = network.bounded_needs, network.load_after(network.trips, TOLERANCE)
    if not instance.allows_outages:
        # Whatever needs a round trip of over some length takes whole rounds of over that length.
        inwards = np.argsort(-network.trips)
        inwards = inwards[(needs[inwards] > 0) & (loads[inwards] > 0)]
        rounds = np.ceil(np.cumsum(needs[inwards]) / loads[inwards])
        rounds = np.maximum(rounds, rounds_and_ends(instance)[0][inwards])
        widths = -np.diff(network.trips[inwards], append=0.0)
        return instance.travel_power * float(np.maximum.accumulate(rounds) @ widths)
    reached, prices = network.may_be_reached & (needs > 0), network.loss_prices
    carrying = network.trips[reached] / loads[reached]
    seconds, driving = carrying + 1 / instance.charge_power, instance.travel_power * carrying
    # Lagrangian relaxation of the fleet's time, at the multiplier of a fractional knapsack.
    savings = np.maximum(0.0, prices[reached] - driving) / seconds
    order, time = np.argsort(-savings), instance.vehicles * network.working_time
    fitting = np.searchsorted(np.cumsum((needs[reached] * seconds)[order]), time)
    per_second = np.append(savings[order], 0.0)[fitting]
    costs = prices.copy()
    costs[reached] = np.minimum(prices[reached], driving + per_second * seconds)
    safe = 1 - rounding_error(len(needs))
    bound = max(0.0, float(costs @ needs * safe - per_second * time))
    if instance.death_cost is None:
        return bound
    # Deaths are whole. Even the quickest sensors leave so many that the fleet has no time for.
    saved = np.searchsorted(np.cumsum(np.sort(needs[reached] * seconds)) * safe, time, "right")
    alive = driving * needs[reached]
    dead = network.death_costs[reached]
    more, fewest = np.sort(dead - alive), len(dead) - saved
    chosen = more[: max(fewest, int((more < 0).sum()))]
    terms = np.concatenate([alive, chosen, (prices * needs)[~reached]])
    return max(bound, float(terms.sum() - (1 - safe) * abs(terms).sum()))


class Relaxation:
    """Adds cuts and edges to the LP until none helps, and then asks for whole numbers of drives."""

    def __init__(self, instance: ChargingSchedule, run: Run, timed_seconds: float = 0.0) -> None:
        """`timed_seconds` are for the bounds that know when each visit happens."""
        self._timed_seconds = timed_seconds
        self._instance, self._run, self._rng = instance, run, run.rng.spawn(1)[0]
        network = network_of(instance)
        is_reached = network.may_be_reached
        is_needy = network.bounded_needs > 0
        self._lost_anyway = float(network.loss_prices @ (network.bounded_needs * ~is_reached))
        sensors = np.flatnonzero(is_needy & is_reached)
        work = (
            np.ceil(network.bounded_needs[sensors] / network.capacities[sensors])
            * network.trips[sensors]
        )
        self._sensors = np.sort(sensors[np.argsort(-work, kind="stable")[:_MOST_PLACES]])
        self._legs = network.travel.among(self._sensors)

    def bounding(self) -> Task:
        if not len(self._sensors):
            return
        lp = CapacityLp(self._instance, self._sensors)
        lp.add_cuts(self._first_cuts(lp))
        best, stalls = 0.0, 0
        while stalls < 30:
            yield from lp.solving()
            self._claim(lp.bound)
            if not lp.is_solved:
                return
            cuts: list[CapacityCut] = []
            yield from self._separating(CutSearch(lp.demands, lp.edges, lp.drives, lp.slacks), cuts)
            edges = lp.priced_edges()
            if not (cuts or len(edges)):
                if lp.raise_prices():
                    continue
                break
            # Loose cuts go only after progress, so that the same ones cannot come and go for ever.
            if lp.bound > best * (1 + 1e-5):
                best, stalls = lp.bound, 0
                lp.drop_loose_cuts()
            elif lp.raise_prices():
                continue
            stalls += not len(edges)
            lp.add_edges(edges)
            lp.add_cuts(cuts)
        steps = [self._solving_in_integers(lp), self._timing(lp)]
        # With many sensors that need several visits, whole drives are slow to gain anything.
        if len(self._sensors) > _MOST_BRANCHED and (lp.demands.needs > lp.demands.batteries).any():
            steps.reverse()
        yield from itertools.chain(*steps)

    def _timing(self, lp: CapacityLp) -> Task:
        """The bounds that know when each visit happens."""
        instance, sensors, run = self._instance, self._sensors, self._run
        is_apart = lp.legs[~np.eye(len(lp.legs), dtype=bool)].all()
        if (
            instance.allows_outages
            or len(sensors) > _MOST_TIMED
            or not (is_apart and self._timed_seconds)
        ):
            return
        if len(sensors) <= _MOST_BRANCHED:
            branching = CountBranching(
                instance,
                sensors,
                lp,
                run,
                self._separating,
                self._claim,
                self._cutoff,
                self._timed_seconds,
            )
            task: Task = itertools.chain(self._ordering(), branching.bounding())
        else:
            periods = min(_MOST_PERIODS, _WINDOW_NODES // len(sensors))
            if len(network_of(instance).shifts) > 2 * periods:
                return
            times = TimeNetwork(instance, sensors, period_borders(instance, sensors, periods))
            task = WindowLp(lp, times, self._rng).bounding(self._separating, self._claim)
        began = run.seconds
        for _ in task:
            yield None
            if run.seconds - began > self._timed_seconds:
                return

    def _ordering(self) -> Task:
        """Solves the problem of one vehicle and a few sensors. Other sensors would only add to the cost."""
        instance, network = self._instance, network_of(self._instance)
        sensors = self._sensors[
            (network.drains * instance.horizon > network.levels)[self._sensors]
            | (network.reserves > 0)[self._sensors]
        ]
        sensors = sensors[network.drains[sensors] > 0]
        is_steady = forecast_of(instance) is instance and network.actual.is_steady
        if instance.vehicles > 1 or not (is_steady and 0 < len(sensors) <= _MOST_ORDERED):
            return
        bounds, factor = CompletionBounds(instance, sensors), 1.0

        def limit() -> float:
            return min(self._cutoff(), bounds.best * factor)

        while True:
            for _ in bounds.labelling(limit):
                self._claim(min(bounds.reach, limit(), bounds.best))
                yield None
            if bounds.reach < limit() or math.isinf(limit()):
                return
            orders = OrderSearch(instance, sensors, bounds, limit, self._offered)
            yield from orders.searching(bounds.first_state)
            self._claim(min(orders.doubtful, limit()))
            if orders.doubtful < limit() or limit() == self._cutoff() or factor > 2:
                return
            factor += _DEEPENING

    def _offered(self, plan: SchedulePlan) -> bool:
        """An order's plan may break what its LP ignores. That is no fault."""
        if is_sound := check(self._instance, plan).feasible:
            self._run.offer(plan)
        return is_sound

    def _cutoff(self) -> float:
        """A bound that reaches it proves the best plan optimal."""
        return (self._incumbent() or math.inf) * (1 - TOLERANCE / 2)

    def _claim(self, value: float) -> None:
        """`value` is in the LP's terms."""
        if self._instance.allows_outages:
            self._run.prove_bound(value + self._lost_anyway)
        elif self._run.plan is None and (reason := why_impossible(self._instance, value)):
            self._run.prove_infeasible(reason)
        else:
            self._run.prove_bound(value * self._instance.travel_power)

    def _incumbent(self) -> float | None:
        """The best plan's value in the LP's terms."""
        if not (objective := self._run.objective):
            return None
        if self._instance.allows_outages:
            return objective - self._lost_anyway
        return objective / self._instance.travel_power

    @staticmethod
    def _first_cuts(lp: CapacityLp) -> list[CapacityCut]:
        """Single sensors, and all that lies beyond some circles around the station."""
        size = len(lp.legs)
        search = CutSearch(lp.demands, lp.edges, np.zeros(len(lp.edges)), np.zeros(2 * size))
        for sensor in range(size - 1):
            search.consider(np.arange(size) == sensor)
        for radius in np.quantile(lp.legs[-1, :-1], np.arange(20) / 20):
            search.consider(np.append(lp.legs[-1, :-1] >= radius, False))
        return [cut for _, cut in search.found]

    def _separating(self, search: CutSearch, cuts: list[CapacityCut]) -> Task:
        """Fills `cuts` with the most broken ones."""
        search.consider_parts()
        for seeds in self._batches():
            search.consider_growth(seeds)
            yield None
            for sensor in seeds.tolist():
                search.consider_flows(sensor)
                search.consider_nests(sensor, self._legs[sensor])
                yield None
            if len(search.found) >= _SEEDS:
                break
        cuts += [cut for _, cut in sorted(search.found, key=lambda pair: -pair[0])[:_MOST_NEW_CUTS]]

    def _batches(self) -> list[Ints]:
        count = len(self._sensors)
        return np.array_split(self._rng.permutation(count), 1 + count // _SEEDS)

    def _solving_in_integers(self, lp: CapacityLp) -> Task:
        """Reduced-cost fixing: an edge whose reduced cost is above the gap is in no better plan, so it is left out."""
        yield from lp.solving()
        seconds, best = 0.5, lp.bound
        while (incumbent := self._incumbent()) and lp.bound >= lp.dual_value * (1 - 1e-7):
            gap = incumbent * (1 + TOLERANCE) - lp.bound
            edges = lp.edges_where(lp.reduced_costs <= gap)
            is_near = incumbent - best <= _WHOLE_GAP * incumbent or len(lp.legs) <= _WHOLE_PLACES
            if not is_near or not 0 < len(edges) <= _WHOLE_EDGES:
                return
            session = Session(lp.integer_program(edges))
            session.solve(self._run.beside(seconds), MilpOptions(gap=0))
            if session.bound is not None:
                self._claim(best := max(best, min(session.bound, incumbent)))
            yield None
            if session.values is None or not session.is_solved(0):
                if session.infeasible or self._run.remaining < 6 * seconds:
                    return
                seconds *= 3
                continue
            slacks, drives, _ = np.split(session.values, np.cumsum([2 * len(lp.legs), len(edges)]))
            cuts: list[CapacityCut] = []
            yield from self._separating(CutSearch(lp.demands, edges, drives, slacks), cuts)
            if not cuts:
                return
            lp.add_cuts(cuts)
