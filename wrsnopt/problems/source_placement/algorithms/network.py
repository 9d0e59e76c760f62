"""An instance as arrays, in a unit of power that keeps every number near 1."""

import math
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from wrsnopt.core.arrays import Floats, Ints, distances, positions
from wrsnopt.problems.source_placement.algorithms.layout import local_powers, spread_sites
from wrsnopt.problems.source_placement.instance import Source, SourcePlacement, SourcePlan

MOST_SHORTFALL = 9e-7
"""Of a demand. It is just inside the checker's tolerance."""


class SourceNetwork:
    """Holds only the sensors that need power, of which there must be one."""

    def __init__(self, instance: SourcePlacement) -> None:
        needy = [sensor for sensor in instance.sensors if sensor.demand > 0]
        self.instance = instance
        self.sensor_ids = [sensor.id for sensor in needy]
        middle = positions(needy).mean(axis=0)
        self.sensors = positions(needy) - middle
        self.sites = positions(instance.sites) - middle
        self.site_tree = KDTree(self.sites)
        self.beta = instance.beta
        self.sources = min(instance.sources, len(self.sites))
        if instance.max_power is None:
            self.sources = min(self.sources, len(needy))
        strengths = instance.alpha / np.array([sensor.demand for sensor in needy])
        self.first_sites = spread_sites(self.sensors, self.site_tree, self.sources)
        watts = local_powers(self.sensors, strengths, self.sites[self.first_sites], self.beta)
        self.unit = float(watts.sum())
        """In watts: the total of a rough plan that ignores max_power."""
        self.first_powers = watts / self.unit
        self.strengths = strengths * self.unit
        """A sensor's gain from a site is its strength / (distance + beta)²."""
        self.cap = (instance.max_power or math.inf) / self.unit

    @property
    def most_total(self) -> float:
        """No optimal plan has more power."""
        rough_plan_fits = self.first_powers.max() <= self.cap
        return 1.0 if rough_plan_fits else self.sources * self.cap

    @cached_property
    def site_numbers(self) -> dict[str, int]:
        return {site.id: number for number, site in enumerate(self.instance.sites)}

    def gains(self, sites: Ints) -> Floats:
        """[sensor, site]: the share of the demand that a unit of power meets."""
        spans = distances(self.sensors, self.sites[sites]) + self.beta
        return self.strengths[:, None] / spans**2

    def received(self, sites: Ints, powers: Floats) -> Floats:
        """The share of its demand that each sensor gets."""
        blocks = 1 + len(sites) * len(self.sensors) // 1_000_000
        parts = zip(np.array_split(sites, blocks), np.array_split(powers, blocks), strict=True)
        return np.sum([(self.gains(some) * theirs).sum(axis=1) for some, theirs in parts], axis=0)

    def plan(self, sites: Ints, powers: Floats) -> SourcePlan | None:
        """The plan with these powers, cleared of rounding errors; None if sensors stay short."""
        powers = np.clip(np.nan_to_num(powers), 0, self.cap)
        received = self.received(sites, powers)
        if (received < 1 - 1e-9).any():
            powers = self._topped_up(sites, powers, received)
            received = self.received(sites, powers)
        if received.min() < 1 - MOST_SHORTFALL:
            return None
        powers = powers / min(1.0, received.min())
        watts = np.minimum(powers * self.unit, self.instance.max_power or math.inf)
        placed = sorted(zip(sites.tolist(), watts.tolist(), strict=True))
        ids = self.instance.sites
        return SourcePlan(
            sources=tuple(Source(site=ids[k].id, power=p) for k, p in placed if p > 0)
        )

    def _topped_up(self, sites: Ints, powers: Floats, received: Floats) -> Floats:
        """Each short sensor gets what it lacks from the nearest source with power to spare."""
        short, spare = np.flatnonzero(received < 1), np.flatnonzero(powers < self.cap)
        if not len(spare):
            return powers
        spans, nearest = KDTree(self.sites[sites[spare]]).query(self.sensors[short])
        lacking = (1 - received[short]) * (spans + self.beta) ** 2 / self.strengths[short]
        extra = np.zeros(len(sites))
        np.maximum.at(extra, spare[nearest], lacking)
        return np.minimum(powers + extra, self.cap)

    def sites_of(self, plan: SourcePlan) -> Ints:
        """The plan's sites, strongest first, filled up or cut to the number of sources."""
        strongest_first = sorted(plan.sources, key=lambda source: -source.power)
        used = [self.site_numbers[source.site] for source in strongest_first]
        return np.array(list(dict.fromkeys([*used, *self.first_sites.tolist()]))[: self.sources])
