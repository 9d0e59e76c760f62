"""An instance as arrays: the sites and sensors that matter, their passes, and the lags between."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.budget import Stopped
from wrsnopt.core.errors import InputError
from wrsnopt.core.run import Run
from wrsnopt.problems.charging_path.algorithms.passes import find_passes, time_slack
from wrsnopt.problems.charging_path.algorithms.travel import Travel
from wrsnopt.problems.charging_path.instance import ChargingPath, Plan, Stop
from wrsnopt.problems.charging_path.kernels.course import Course

MOST_SITES = 6_000
"""Of those that a sensor passes. The lags between them are a dense matrix."""

Route = Sequence[tuple[int, float]]
"""Stops as the network's site numbers and times."""


class Network:
    def __init__(self, instance: ChargingPath, travel: Travel, run: Run) -> None:
        self.instance, self._travel = instance, travel
        self.slack = time_slack(instance)
        horizon, everywhere = instance.horizon + self.slack, np.arange(len(instance.sites))
        earliest = travel.lags(np.array([travel.start]), everywhere)[0]
        deadlines = horizon - travel.lags(everywhere, np.array([travel.end]))[:, 0]
        pairs, spans = find_passes(instance, travel.points[:-2], deadlines, run)
        order = np.lexsort((spans[:, 0], pairs[:, 0]))
        order = order[spans[order, 1] >= earliest[pairs[order, 0]]]
        sites, self.pass_sites = np.unique(pairs[order, 0], return_inverse=True)
        self._sensors, sensors = np.unique(pairs[order, 1], return_inverse=True)
        if len(sites) > MOST_SITES:
            raise InputError(
                f"sites: sensors pass {len(sites):,} of them, and the limit is {MOST_SITES:,}; "
                "use fewer"
            )
        self._places = np.append(sites, (travel.start, travel.end))
        self.stays = travel.stays[sites]
        lags = travel.lags(self._places, self._places)
        self.course = Course(
            sites=len(sites),
            horizon=horizon,
            lags=lags,
            lags_to=lags.T,
            first_pass=np.searchsorted(self.pass_sites, np.arange(len(sites) + 1)),
            opens=spans[order, 0],
            closes=spans[order, 1],
            sensors=sensors,
            weights=np.array([instance.sensors[k].weight for k in self._sensors.tolist()]),
        )
        self.total_weight = math.fsum(self.course.weights)
        self.step = _least_step(self.course.weights)
        """A better plan is better by at least this."""

    def site_id(self, site: int) -> str:
        return self.instance.sites[self._places[site]].id

    def sensor_ids(self, sensors: Iterable[int]) -> list[str]:
        return [self.instance.sensors[self._sensors[sensor]].id for sensor in sensors]

    def passes_at(self, site: int, time: float, slack: float = 0.0) -> Ints:
        course = self.course
        first, end = course.first_pass[site : site + 2]
        is_open = (course.opens[first:end] <= time + slack) & (time <= course.closes[first:end])
        return first + np.flatnonzero(is_open)

    def plan(self, route: Route) -> Plan:
        """Stops that charge nobody new are left out, and those that a shortcut needs are put in."""
        is_charged = np.zeros(len(self.course.weights), dtype=bool)
        stops, at, since = [], self._travel.start, 0.0
        for site, time in route:
            sensors = self.course.sensors[self.passes_at(site, time)]
            if len(new := np.sort(sensors[~is_charged[sensors]])):
                is_charged[new] = True
                stops += self._stops_on_the_way(at, since, self._places[site])
                charged = tuple(self.sensor_ids(new))
                stops.append(Stop(site=self.site_id(site), time=time, charged=charged))
                at, since = self._places[site], time
        return Plan(stops=(*stops, *self._stops_on_the_way(at, since, self._travel.end)))

    def route(self, plan: Plan) -> Route:
        numbers = {self.site_id(site): site for site in range(self.course.sites)}
        return [(numbers[stop.site], stop.time) for stop in plan.stops if stop.site in numbers]

    def rounded_down(self, bound: float) -> float:
        """No plan has a value between two steps."""
        steps = math.floor(bound / self.step + 1e-6)
        return min(self.total_weight, steps * self.step) if self.has_steps else bound

    @property
    def has_steps(self) -> bool:
        return self.step > 2e-7 * self.course.weights.max()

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


def too_far(instance: ChargingPath, travel: Travel) -> str | None:
    needed = travel.lags(np.array([travel.start]), np.array([travel.end]))[0, 0]
    if needed <= instance.horizon + time_slack(instance):
        return None
    return (
        f"the end cannot be reached by the horizon of {instance.horizon:.9g} s: getting there takes "
        f"{needed:.9g} s. Raise the horizon to that, or raise the speed."
    )


def open_network(instance: ChargingPath, run: Run) -> Network:
    """The first step of every method. Ends the run if the answer is plain without any search."""
    with run.phase("windows"):
        travel = Travel(instance, run)
        if reason := too_far(instance, travel):
            run.prove_infeasible(reason)
        else:
            between = travel.on_the_way(travel.start, travel.end)
            run.offer(
                Plan(stops=tuple(Stop(site=instance.sites[k].id, time=t) for k, t in between))
            )
            network = Network(instance, travel, run)
    if reason:
        raise Stopped
    if not network.course.sites:
        run.prove_bound(0.0)
        raise Stopped
    return network
