"""An instance as arrays: the sites and sensors that matter, their passes, and the lags between."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.errors import InputError
from wrsnopt.problems.charging_path.algorithms.passes import find_passes, time_slack
from wrsnopt.problems.charging_path.algorithms.travel import TravelTimes
from wrsnopt.problems.charging_path.instance import ChargingPath, PathPlan, Stop
from wrsnopt.problems.charging_path.kernels.data import PathData
from wrsnopt.runtime.budget import Stopped
from wrsnopt.runtime.run import Run

MOST_SITES = 6_000
"""Of those that a sensor passes. The lags between them are a dense matrix."""

Route = Sequence[tuple[int, float]]
"""Stops as the network's site numbers and times."""


class PathNetwork:
    def __init__(
        self, instance: ChargingPath, travel: TravelTimes, run: Run, keeps_idle_sites: bool = False
    ) -> None:
        """Idle sites are those that no sensor passes in time."""
        self.instance, self._travel = instance, travel
        self.slack = time_slack(instance)
        horizon, everywhere = instance.horizon + self.slack, np.arange(len(instance.sites))
        earliest = travel.lags(np.array([travel.start]), everywhere)[0]
        deadlines = horizon - travel.lags(everywhere, np.array([travel.end]))[:, 0]
        pairs, spans = find_passes(instance, travel.points[:-2], deadlines, run)
        order = np.lexsort((spans[:, 0], pairs[:, 0]))
        order = order[spans[order, 1] >= earliest[pairs[order, 0]]]
        sites = everywhere if keeps_idle_sites else np.unique(pairs[order, 0])
        self.pass_sites = np.searchsorted(sites, pairs[order, 0])
        self.sensor_numbers, sensors = np.unique(pairs[order, 1], return_inverse=True)
        if len(sites) > MOST_SITES:
            raise InputError(
                f"sites: {len(sites):,} of them are in use, and the limit is {MOST_SITES:,}; "
                "use fewer"
            )
        self._places = np.append(sites, (travel.start, travel.end))
        self.stays = travel.stays[sites]
        lags = travel.lags(self._places, self._places)
        self.data = PathData(
            sites=len(sites),
            horizon=horizon,
            lags=lags,
            lags_to=lags.T.copy(),
            first_pass=np.searchsorted(self.pass_sites, np.arange(len(sites) + 1)),
            opens=spans[order, 0],
            closes=spans[order, 1],
            sensors=sensors,
            weights=np.array([instance.sensors[k].weight for k in self.sensor_numbers.tolist()]),
        )
        self.total_weight = math.fsum(self.data.weights)
        self.step = _least_step(self.data.weights)
        """A better plan is better by at least this."""

    def site_id(self, site: int) -> str:
        return self.instance.sites[self._places[site]].id

    def sensor_ids(self, sensors: Iterable[int]) -> list[str]:
        return [self.instance.sensors[self.sensor_numbers[sensor]].id for sensor in sensors]

    def passes_at(self, site: int, time: float, slack: float = 0.0) -> Ints:
        data = self.data
        first, end = data.first_pass[site : site + 2]
        is_open = (data.opens[first:end] <= time + slack) & (time <= data.closes[first:end])
        return first + np.flatnonzero(is_open)

    def plan(self, route: Route) -> PathPlan:
        """Stops that charge nobody new are left out, and those that a shortcut needs are put in."""
        is_charged = np.zeros(len(self.data.weights), dtype=bool)
        stops, at, since = [], self._travel.start, 0.0
        for site, time in route:
            sensors = self.data.sensors[self.passes_at(site, time)]
            if len(new := np.sort(sensors[~is_charged[sensors]])):
                is_charged[new] = True
                stops += self._stops_on_the_way(at, since, self._places[site])
                charged = tuple(self.sensor_ids(new))
                stops.append(Stop(site=self.site_id(site), time=time, charged=charged))
                at, since = self._places[site], time
        return PathPlan(stops=(*stops, *self._stops_on_the_way(at, since, self._travel.end)))

    def route(self, plan: PathPlan) -> Route:
        numbers = {self.site_id(site): site for site in range(self.data.sites)}
        return [(numbers[stop.site], stop.time) for stop in plan.stops if stop.site in numbers]

    def rounded_down(self, bound: float) -> float:
        """No plan has a value between two steps."""
        steps = math.floor(bound / self.step + 1e-6)
        return min(self.total_weight, steps * self.step) if self.has_steps else bound

    @property
    def has_steps(self) -> bool:
        return self.step > 2e-7 * self.data.weights.max()

    def _stops_on_the_way(self, origin: int, time: float, goal: int) -> list[Stop]:
        sites, between = self.instance.sites, self._travel.on_the_way(origin, goal)
        return [Stop(site=sites[site].id, time=time + lag) for site, lag in between]


def _least_step(weights: Floats) -> float:
    """The weights' common divisor, if they have one of a few digits; else a negligible step."""
    if not len(weights):
        return 1.0
    for digits in range(5):
        unit = 10.0 ** (math.floor(math.log10(weights.min())) - digits)
        counts = np.round(weights / unit)
        if counts.max() < 1e6 and np.abs(counts * unit / weights - 1).max() < 1e-13:
            return int(np.gcd.reduce(counts.astype(np.int64))) * unit
    return 1e-7 * weights.max()


def too_far(instance: ChargingPath, travel: TravelTimes) -> str | None:
    needed = travel.lags(np.array([travel.start]), np.array([travel.end]))[0, 0]
    if needed <= instance.horizon + time_slack(instance):
        return None
    return (
        f"the end cannot be reached by the horizon of {instance.horizon:.9g} s: getting there takes "
        f"{needed:.9g} s. Raise the horizon to that, or raise the speed."
    )


def travel_of(instance: ChargingPath, run: Run) -> TravelTimes:
    """Built once for a run and its warm start."""
    if "travel" not in run.shared:
        run.shared["travel"] = TravelTimes(instance, run)
    return run.shared["travel"]


def network_of(instance: ChargingPath, run: Run) -> PathNetwork:
    if "network" not in run.shared:
        run.shared["network"] = PathNetwork(instance, travel_of(instance, run), run)
    return run.shared["network"]


def open_network(instance: ChargingPath, run: Run) -> PathNetwork:
    """The first step of every method. Ends the run if the answer is plain without any search."""
    with run.phase("windows"):
        travel = travel_of(instance, run)
        if reason := too_far(instance, travel):
            run.prove_infeasible(reason)
        else:
            between = travel.on_the_way(travel.start, travel.end)
            run.offer(
                PathPlan(stops=tuple(Stop(site=instance.sites[k].id, time=t) for k, t in between))
            )
            network = network_of(instance, run)
    if reason:
        raise Stopped
    if not network.data.sites:
        run.prove_bound(0.0)
        raise Stopped
    return network
