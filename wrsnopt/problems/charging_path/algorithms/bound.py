"""A bound at any size. No plan beats the prices of all sensors, plus a ceiling on each charger's prizes.

Coarse ceilings are quick, and steer the prices. A fine one then gives a better bound for the same prices.
"""

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.problems.charging_path.algorithms.ceilings import CeilingSearch, Fineness
from wrsnopt.problems.charging_path.algorithms.network import PathNetwork
from wrsnopt.runtime.pacing import Task
from wrsnopt.runtime.run import Run

_LEVELS = (
    (10, 0.6, 2, 0.15),
    (12, 1, 4, 0.1),
    (16, 2, 8, 0.15),
    (18, 3, 14, 0.15),
    (24, 4, 20, 0.1),
    (32, 6, 32, 0.05),
)
"""As in `Fineness`, with the periods in units of `_usual_periods`."""
_STAGES = ((15, 0.1, 0.04), (30, 0.05, 0.015), (40, 0.02, 0.006), (60, 0.01, 0.003))
"""For each level that steers: its rounds, and its first and last step."""
_FIRST_SHARE, _FINER = 0.3, 2


def bounding(network: PathNetwork, run: Run, most_bytes: float) -> Task:
    """Subgradient steps set each sensor's share of its weight that is price."""
    sensors, chargers = len(network.data.weights), network.chargers
    shares, direction = np.full(sensors, _FIRST_SHARE), np.zeros(sensors)
    for level, (rounds, first, last) in enumerate(_STAGES):
        search, mean = _search_at(level, network, most_bytes), shares
        for count, step in enumerate(np.geomspace(first, last, rounds) / chargers**0.5, 1):
            yield from _proving(search, shares, network, run)
            direction = (direction + chargers * np.minimum(search.counts(), 4) - 1) / 2
            shares = np.clip(shares + step * direction, 0, 1)
            mean = mean + (shares - mean) * min(1, 4 / count)
        del search
        shares = mean
        yield from _proving(_search_at(level + _FINER, network, most_bytes), shares, network, run)


def _search_at(level: int, network: PathNetwork, most_bytes: float) -> CeilingSearch:
    near, factor, places, tolerance = _LEVELS[level]
    fitting = most_bytes / Fineness(near, 1, places, tolerance).bytes(network)
    periods = int(max(1, min(factor * _usual_periods(network), fitting)))
    return CeilingSearch(network, Fineness(near, periods, places, tolerance))


def _proving(search: CeilingSearch, shares: Floats, network: PathNetwork, run: Run) -> Task:
    weights, known = network.data.weights, run.objective or 0.0
    prizes = weights * (1 - shares)
    prizes[prizes < 1e-9 * weights.sum()] = 0.0  # lost in rounding, it would hide a stop's use
    prices = float((weights - prizes).sum())
    yield from search.searching(prizes, max(known - prices, known / 4) / network.chargers)
    bound = (prices + network.chargers * search.value) * (1 + 1e-9)
    if bound < network.total_weight:
        run.prove_bound(network.rounded_down(bound))


def _usual_periods(network: PathNetwork) -> float:
    """A few to a short leg."""
    sites, near = network.data.sites, network.neighbours
    leg = float(np.median(network.data.lags[np.arange(sites), near[:sites, min(4, sites - 1)]]))
    return float(np.clip(2.5 * network.busy_time / max(leg, 1e-300), 30, 2000))
