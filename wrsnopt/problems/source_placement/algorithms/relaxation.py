"""A lower bound at any size, by Lagrangian relaxation of the demands.

Let each sensor pay a price for each share of its demand that a source meets, up to the whole.
Any plan collects at least Σ price, so its total power is at least Σ price less the largest profits
that `sources` sites can make. This holds for any prices, and for any sample of the sensors.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from wrsnopt.core.arrays import Floats
from wrsnopt.problems.source_placement.algorithms.layout import spread_out
from wrsnopt.problems.source_placement.algorithms.network import SourceNetwork
from wrsnopt.problems.source_placement.algorithms.power_lp import site_lines
from wrsnopt.problems.source_placement.kernels.profits import add_coverage, price_sites
from wrsnopt.runtime.pacing import Pace, Task
from wrsnopt.runtime.run import Run

_ROUNDS = 200
_SAMPLE_PER_SOURCE = 12
_FIRST_STEP, _LAST_STEP = 0.25, 0.01
_FIRST_BLUR, _LAST_BLUR = 0.1, 0.005


def bounding(network: SourceNetwork, run: Run) -> Task:
    """Raise the prices of the sensors that the most profitable sites leave short."""
    size = max(500, _SAMPLE_PER_SOURCE * network.sources)
    sample = spread_out(network.sensors[:50_000], size)
    sites, sources = len(network.sites), network.sources
    by_site = site_lines(network, sample)
    cap = min(network.cap, network.most_total)
    prices = 1 / network.strengths[sample]
    prices[:] *= 0.7 / prices.sum()
    earnings, momentum = np.zeros((2, sites)), np.zeros(len(sample))
    uses, coverage = np.zeros(sites), np.zeros(len(sample))
    pricing, covering = Pace(), Pace()
    for progress in np.linspace(0, 1, _ROUNDS):
        yield from pricing.ranges(
            lambda first, count: price_sites(by_site, prices, cap, earnings, first, count), sites
        )
        profits = earnings[0]
        bound = prices.sum() * (1 - 1e-10) - np.sort(profits)[-sources:].sum()
        run.prove_bound(bound * network.unit)
        blur = _FIRST_BLUR * (_LAST_BLUR / _FIRST_BLUR) ** progress
        uses[:] = _soft_top(profits, sources, blur * prices.sum() / sources)
        coverage[:] = 0
        yield from covering.ranges(
            lambda first, count: add_coverage(by_site, uses, earnings[1], coverage, first, count),
            sites,
        )
        momentum = 0.7 * momentum + 0.3 * np.clip(1 - coverage, -1, 1)
        prices[:] *= np.exp(4 * _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress * momentum)


def _soft_top(profits: Floats, count: int, blur: float) -> Floats:
    """Weights that add up to `count` and favour the largest profits, so prices move smoothly."""
    if count >= len(profits):
        return np.ones(len(profits))
    scaled = profits / blur
    level = brentq(lambda at: expit(scaled - at).sum() - count, -40, scaled.max() + 40, xtol=1e-3)
    return expit(scaled - level)
