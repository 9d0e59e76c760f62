"""Sets of sites that no plan as cheap as a known one can do without."""

import bisect

import numpy as np

from wrsnopt.core.arrays import Ints, distances
from wrsnopt.core.proof_scope import ProofScope
from wrsnopt.milp.model.building import stop_if_expired
from wrsnopt.problems.source_placement.data.network import SourceNetwork
from wrsnopt.problems.source_placement.power.lp import PowerLp, fits

COVERS = ProofScope("Covers", "max_power walls installed installed.z sensors.z sites.z")

_TRIES_PER_SITE = 4
_MOST_TRIES = 200
_MOST_WORK = 2_000_000
"""The tries times the pairs of a site and a sensor stay below this."""
_DISTANCE_NOISE = 0.4
"""Each distance gets a log-normal factor with this deviation, so that one centre gives different covers."""
_MOST_TRIMMED = 25
"""For so many sites of a cover, it is tested whether the cover holds without them."""
_ROOM = 1e-5
"""A plan that costs this share more than the known one still satisfies the covers."""


def covers(network: SourceNetwork, known_total: float) -> list[tuple[int, ...]]:
    """Around one site after another, the few sites without which all the rest cost too much.

    `known_total` is the total power of a plan, in watts.
    """
    sites = len(network.sites)
    pairs = sites * len(network.sensors)
    tries = min(_TRIES_PER_SITE * sites, _MOST_TRIES, _MOST_WORK // pairs)
    if not (COVERS.covers(network.instance) and tries and fits(network)):
        return []
    finder = _CoverFinder(network, known_total / network.unit * (1 + _ROOM))
    # The seed is fixed, so that a model depends on its instance and its plan alone.
    rng = np.random.default_rng(0)
    found = set()
    for centre in np.resize(rng.permutation(sites), tries):
        spans = distances(network.sites[[centre]], network.sites)[0]
        spans *= rng.lognormal(0, _DISTANCE_NOISE, sites)
        if cover := finder.cover(np.argsort(-spans, kind="stable")):
            found.add(cover)
    return sorted(found)


class _CoverFinder:
    """Finds sets of sites that cost more than a limit, even with a source at each of them."""

    def __init__(self, network: SourceNetwork, limit: float) -> None:
        self._network = network
        self._limit = limit
        self._lp = PowerLp(network, len(network.sites))

    def cover(self, farthest_first: Ints) -> tuple[int, ...]:
        """Leave out as many sites as provably cost too much together, and return the rest.

        The result is empty if nothing is proven.
        """

        def is_affordable(count: int) -> bool:
            return not self._costs_too_much(farthest_first[:count])

        # More sites never cost more, so bisection finds the longest beginning that costs too much.
        counts = range(1, len(farthest_first) + 1)
        end = bisect.bisect(counts, False, key=is_affordable)
        left_out = farthest_first[:end]
        for site in farthest_first[end + 1 : end + 1 + _MOST_TRIMMED]:
            with_site = np.append(left_out, site)
            if self._costs_too_much(with_site):
                left_out = with_site
        if len(left_out) and self._costs_too_much(left_out) and self._prices_prove_it(left_out):
            return tuple(np.setdiff1d(farthest_first, left_out).tolist())
        return ()

    def _costs_too_much(self, sites: Ints) -> bool:
        """The LP's opinion, which is no proof."""
        stop_if_expired()
        self._lp.solve(sites)
        return self._lp.cost > self._limit * (1 + _ROOM)

    def _prices_prove_it(self, sites: Ints) -> bool:
        """Weak duality, recomputed from the gains, for the sites that were solved last."""
        prices = self._lp.prices()
        scores = (prices[:, None] * self._network.gains(sites)).sum(axis=0)
        excess = np.maximum(0, scores - 1).sum()
        most_power = min(self._network.cap, self._limit)
        return prices.sum() - most_power * excess > self._limit
