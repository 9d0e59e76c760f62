"""A lower bound at any size, by Lagrangian relaxation of the demands.

Each sensor pays a price, its multiplier, for each share of its demand that a source meets, up to the whole.
Any plan collects at least Σ price, so its cost is at least Σ price less the largest profits that
`sources` sites can make. This holds for any prices, any costs of power, and any sample of the sensors.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.rounding import LONG_SUM_ERROR
from wrsnopt.problems.source_placement.algorithms.layout import spread_out
from wrsnopt.problems.source_placement.algorithms.network import SourceNetwork
from wrsnopt.problems.source_placement.algorithms.power_lp import site_lines
from wrsnopt.problems.source_placement.kernels.profits import DemandRows, SiteMarket, cap_profits
from wrsnopt.problems.source_placement.kernels.steering import PriceSteering, steer
from wrsnopt.runtime.pacing import Pace, Task
from wrsnopt.runtime.run import Run

_SAMPLE_PER_SOURCE = 12


class Effort(NamedTuple):
    """The first and last of the steps and blurs of `PriceSteering`."""

    rounds: int
    steps: tuple[float, float]
    blurs: tuple[float, float]


_FIRST_EFFORTS = (
    Effort(1, (1.0, 1.0), (0.1, 0.1)),
    Effort(4, (1.0, 1.0), (0.1, 0.1)),
    Effort(12, (1.0, 0.7), (0.1, 0.07)),
    Effort(40, (0.8, 0.4), (0.07, 0.04)),
    Effort(200, (0.5, 0.04), (0.04, 0.004)),
)
"""At the largest sizes a round takes seconds, so a bound is proven after each of these."""
_AMONG_WALLS = (
    Effort(10, (1.0, 1.0), (0.5, 0.5)),
    Effort(30, (0.6, 0.3), (0.3, 0.1)),
    Effort(100, (0.3, 0.05), (0.1, 0.02)),
    Effort(300, (0.2, 0.02), (0.04, 0.004)),
)
"""There a site reaches few sensors. With less blur, all sources crowd together and prices diverge."""


class PriceSearch:
    def __init__(self, rows: DemandRows, sources: int, prices: Floats) -> None:
        sites = len(rows.by_site.slot_of)
        self.market = SiteMarket(
            rows=rows,
            prices=prices,
            costs=np.ones(sites),
            powers=np.zeros(sites),
            profits=np.zeros(sites),
        )
        self.steering = PriceSteering(
            market=self.market,
            sources=sources,
            steps=np.zeros(0),
            blurs=np.zeros(0),
            due=np.zeros(sites, dtype=np.int64),
            uses=np.zeros(sites),
            shares=np.zeros(len(prices)),
            momentum=np.zeros(len(prices)),
        )
        self._paces = Pace(), Pace()
        self.least_cost = 0.0
        """Of any plan, by the market's present prices."""
        self.entry_profit = 0.0
        """The least of the profits that count."""

    def improving(self, effort: Effort) -> Task:
        market, steering, sites = self.market, self.steering, len(self.market.costs)
        steering.steps = np.geomspace(*effort.steps, effort.rounds)
        steering.blurs = np.geomspace(*effort.blurs, effort.rounds)
        yield from self._paces[0].ranges(partial(steer, steering), 2 * sites * effort.rounds)
        yield from self._paces[1].ranges(partial(cap_profits, market), sites)
        largest = np.partition(market.profits, -steering.sources)[-steering.sources :]
        self.least_cost = float(market.prices.sum() * (1 - LONG_SUM_ERROR) - largest.sum())
        self.entry_profit = float(largest[0])


class DemandRelaxation:
    def __init__(self, network: SourceNetwork, run: Run) -> None:
        self.network, self._run = network, run
        size = max(500, _SAMPLE_PER_SOURCE * network.sources)
        self.sample = spread_out(network.sensors[:50_000], size)
        rows = DemandRows(
            by_site=site_lines(network, self.sample),
            bases=np.ones((1, len(self.sample)), dtype=np.float32),
            slopes=np.zeros((1, len(self.sample)), dtype=np.float32),
            cap=min(network.cap, network.most_total),
        )
        prices = 1 / network.strengths[self.sample]
        self.search = PriceSearch(rows, network.sources, 0.7 * prices / prices.sum())
        self.bound = 0.0
        """The best so far, in the network's unit."""

    def bounding(self) -> Task:
        has_walls = len(self.network.walls) > 0
        if has_walls:
            yield from self._pricing_by_reach()
        for effort in _AMONG_WALLS if has_walls else _FIRST_EFFORTS:
            yield from self.improving(effort)

    def _pricing_by_reach(self) -> Task:
        """A sensor's first price is its part of the power that a source would need from nearby."""
        network, prices = self.network, self.search.market.prices
        step = max(1, len(network.sites) // (10 * network.sources))
        sites = np.arange(0, len(network.sites), step)
        rank = max(1, len(sites) // (2 * network.sources))
        for some in np.array_split(np.arange(len(prices)), 1 + len(sites) * len(prices) // 50_000):
            gains = network.gains_of(self.sample[some], sites)
            prices[some] = 1 / np.partition(gains, -rank, axis=1)[:, -rank]
            yield None
        np.minimum(prices, network.most_total, out=prices)
        prices *= min(1.0, network.sources / len(prices))

    def improving(self, effort: Effort) -> Task:
        yield from self.search.improving(effort)
        self.bound = max(self.bound, self.search.least_cost)
        self._run.prove_bound(self.bound * self.network.unit)
