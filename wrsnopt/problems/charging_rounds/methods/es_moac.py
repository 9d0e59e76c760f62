"""The paper's multi-objective ant colony with an elitist strategy, ES-MOAC (§4)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from wrsnopt.core import method
from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import InputError
from wrsnopt.core.record import Count, Fraction, NonNegative, Positive
from wrsnopt.core.run import Run
from wrsnopt.problems.charging_rounds.algorithms.collection import Collection
from wrsnopt.problems.charging_rounds.algorithms.network import open_network
from wrsnopt.problems.charging_rounds.instance import ChargingRounds
from wrsnopt.problems.charging_rounds.kernels.decoding import walk_ant

MOST_SENSORS = 5_000
"""The pheromone is a dense matrix."""


class Options(method.Options):
    ants: Count = 20
    """A in the paper."""
    iterations: Count = 150
    """M in the paper."""
    alpha: NonNegative = 1.0
    """The weight of the pheromone."""
    beta: NonNegative = 5.0
    """The weight of nearness."""
    gamma: NonNegative = 4.0
    """The weight of a short remaining lifetime."""
    q0: Fraction = 0.8
    """The chance that an ant takes the best next sensor, and not a random one."""
    rho: Annotated[Fraction, Field(lt=1)] = 0.4
    """The part of the pheromone that evaporates in an iteration."""
    pheromone: Positive = 1.0
    """At the start. The paper's 0 would make every choice a tie."""
    xi: Positive | None = None
    """Scales the deposits. The paper gives no value; by default the first ones average 1."""


def solve(instance: ChargingRounds, options: Options, run: Run) -> None:
    """The paper's ant colony: the front's own cycles lay the pheromone."""
    network, count = open_network(instance, run), len(instance.sensors)
    if count > MOST_SENSORS:
        raise InputError(f"es-moac takes up to {MOST_SENSORS:,} sensors; use the method search")
    # In logarithms, so that no number of iterations makes it underflow.
    trail, xi = np.full((count + 1, count + 1), np.log(options.pheromone)), options.xi
    powers = np.array([options.alpha, options.beta, options.gamma])
    with Collection(network, run) as collection:
        for _ in range(options.iterations):
            firsts = run.rng.permutation(count)
            for ant in range(options.ants):
                order, first = np.arange(count), firsts[ant % count]
                order[0], order[first] = first, 0
                walk_ant(network.fleet, trail, powers, options.q0, order, run.rng)
                collection.add(order[None])
                run.count("evaluations")
                run.stop_if_expired()
            trail += np.log1p(-options.rho)
            xi = _deposit(trail, collection, xi)
            collection.report()


def _deposit(trail: Floats, collection: Collection, xi: float | None) -> float | None:
    """Eq. 20 and 21. The station is the last row and column. Returns the ξ that was used."""
    archive, network, station = collection.archive, collection.network, len(collection.network)
    if not archive.size:
        return xi
    orders, breaks = collection.front()
    before = np.column_stack([np.full(len(orders), station), orders[:, :-1]])
    tails = np.hstack([np.where(breaks, station, before), before[:, 1:], orders[:, -1:]])
    heads = np.hstack([orders, np.full(orders.shape, station)])
    is_driven = np.hstack([np.ones_like(breaks), breaks[:, 1:], np.ones_like(breaks[:, :1])])
    points = network.instance.speed * np.vstack([network.points, (0, 0)])
    metres = (np.linalg.norm(points[tails] - points[heads], axis=2) * is_driven).sum(axis=1)
    effort = archive.delays[: archive.size] * (1 + breaks[:, 1:].sum(axis=1)) * metres
    amounts = np.maximum(archive.energies[: archive.size], 1e-100) / np.maximum(effort, 1e-100)
    xi = xi or 1 / amounts.mean()
    logarithms = np.broadcast_to(np.log(xi * amounts)[:, None], tails.shape)
    np.logaddexp.at(trail, (tails[is_driven], heads[is_driven]), logarithms[is_driven])
    return xi
