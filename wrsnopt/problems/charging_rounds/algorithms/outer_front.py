"""Points that no cycle can beat: for each number of rounds, the most energy objective and the least delay."""

import itertools
import math
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from wrsnopt.core.arrays import Floats
from wrsnopt.problems.charging_rounds.algorithms.network import RoundsNetwork
from wrsnopt.problems.charging_rounds.kernels.delays import PARTIAL, DelayLabels, extend_labels
from wrsnopt.problems.charging_rounds.kernels.tables import (
    CHARGING,
    DRIVING,
    SubsetTables,
    fill_most_charging,
)
from wrsnopt.runtime.pacing import Pace, Task
from wrsnopt.runtime.run import Run

_MOST_ASSIGNED = 300
_MOST_LABELS = 12_000_000
_SLACKS = (0.15, 0.1, 0.07, 0.05, 0.028, 0.015, 0.005, 0.0)
"""How far below the best known delays each search tries to prove its bounds."""
_MARGIN = 2e-6
"""For the checker's tolerance."""


def claim_plain_point(network: RoundsNetwork, run: Run) -> None:
    """At any size, in a moment."""
    ways_in, count = _ways_in(network), len(network)
    driving = max(ways_in.sum() + network.home.min(), 2 * network.home.max())
    by_charging = network.stays(network.home, 0.0).clip(0).sum() / network.data.most_charging
    fewest = math.ceil(max(driving / network.data.most_driving, by_charging, 1) - 1e-9)
    _claim(
        run,
        [
            (
                _most_energy(network, min(fewest, count), count, driving),
                _least_delay(network, ways_in),
            )
        ],
    )


def bounding(network: RoundsNetwork, tables: SubsetTables, run: Run) -> Task:
    """Ever closer to the run's front, until the labels no longer fit."""
    count, wait = len(network), network.data.mean_wait
    driving = float(
        (
            network.home
            + tables.onward[
                len(tables.onward) - 1 - (1 << np.arange(count)), np.arange(count), DRIVING
            ]
        ).min()
    )
    energies: dict[int, float] = {}
    for slack in _SLACKS:
        if run.plan is None:
            return
        # The quickest cycle has the last target. With fewer rounds than any known cycle, only a delay
        # that is within the front's range matters.
        last, targets = (
            len(run.plan.front[0].rounds),
            np.full(count + 1, 1.2 * run.plan.front[-1].mean_delay),
        )
        for cycle in run.plan.front:
            targets[len(cycle.rounds) :] = targets[len(cycle.rounds) :].clip(
                max=(1 - slack) * cycle.mean_delay
            )
        for rounds in set(range(1, min(count, last + 1) + 1)) - energies.keys():
            most = np.zeros_like(tables.least)
            yield from Pace(first=64).ranges(
                partial(fill_most_charging, tables, rounds, most), len(most)
            )
            charging = most[-1, CHARGING] * (1 + _MARGIN)
            energies[rounds] = (
                _most_energy(network, rounds, rounds, driving, charging) if charging >= 0 else -1.0
            )
        search = _root(tables, count * (targets[: last + 1] - wait))
        for _ in Pace(first=1000).slices(partial(extend_labels, search)):
            if search.done == search.count:
                break
            if search.count + 2 * count > len(search.labels):
                return
            yield None
        delays = search.targets / count + wait
        points = [
            (energy, delays[min(rounds, last)])
            for rounds, energy in energies.items()
            if energy >= 0
        ]
        if len(energies) < count:
            points.append((_most_energy(network, len(energies) + 1, count, driving), delays[last]))
        _claim(run, points)
        del search
        yield None


def _root(tables: SubsetTables, targets: Floats) -> DelayLabels:
    sets, count, _ = tables.onward.shape
    labels = np.zeros(min(_MOST_LABELS, 1000 + 10 * sets * count), dtype=PARTIAL)
    labels[0]["remaining"], labels[0]["at"], labels[0]["rounds"] = sets - 1, count, 1
    return DelayLabels(
        tables=tables, targets=targets, labels=labels, heads=np.zeros((sets, count), dtype=np.int32)
    )


def _claim(run: Run, points: list[tuple[float, float]]) -> None:
    run.prove_outer_front(
        [(energy * (1 + _MARGIN), max(0.0, delay) * (1 - _MARGIN)) for energy, delay in points]
    )


def _ways_in(network: RoundsNetwork) -> Floats:
    """For each sensor, the shortest leg that can lead to it."""
    return np.minimum(network.home, KDTree(network.points).query(network.points, 2)[0][:, 1])


def _least_delay(network: RoundsNetwork, ways_in: Floats) -> float:
    """Each leg and stay delays all later visits. Stays grow, so each position has its own."""
    count, stays = len(network), network.stays(network.home, 0.0).clip(0)
    later, steps = np.arange(count)[::-1], np.sort(ways_in + stays)
    total = later @ steps
    if count <= _MOST_ASSIGNED:
        times, added = (
            np.cumsum(each) - each for each in (steps, np.sort(stays * network.extension))
        )
        rows = [
            network.stays(np.maximum(network.home, t + ways_in), e)
            for t, e in zip(times, added, strict=True)
        ]
        costs = later[:, None] * (ways_in + np.clip(rows, 0, None))
        total = costs[linear_sum_assignment(costs)].sum()
    return float(max(total + ways_in.sum(), network.home.sum()) / count + network.data.mean_wait)


def _most_energy(
    network: RoundsNetwork, fewest: int, most: int, driving: float, charging: float = math.inf
) -> float:
    """Of the cycles with so many rounds, at least that driving, and at most that charging."""
    data, longest = network.data, 2 * float(network.home.sum())

    def delivered(rounds: float, driven: float) -> float:
        return data.charge_power * min(
            charging, rounds * data.most_charging, _most_charging(network, driven)
        )

    if data.is_efficiency:
        # More driving lowers efficiency but lengthens stays, so its range is bounded in pieces.
        ends = (
            driving
            + max(0.0, min(most * data.most_driving, longest) - driving)
            * np.linspace(0, 1, 13) ** 3
        )
        pieces = (
            (delivered(most, high), data.travel_power * low)
            for low, high in itertools.pairwise(ends)
        )
        return max(given / (given + driven) if given else 0.0 for given, driven in pieces)
    firsts = np.unique(np.geomspace(fewest, most + 1, 24).round())
    best = 0.0
    for first, end in itertools.pairwise(firsts):
        driven = min((end - 1) * data.most_driving, longest)
        best = max(
            best, (data.travel_power * driven + delivered(end - 1, driven)) / (first * data.carried)
        )
    return min(1.0, best)


def _most_charging(network: RoundsNetwork, driving: float) -> float:
    """As if all the driving came first, and then the stays in the order that makes filling take longest."""
    order = np.argsort(-network.full_base / network.full_rate)
    bases, rates = network.full_base[order], network.full_rate[order]
    balanced, total = np.full(len(order), np.inf), math.inf
    for _ in range(4):
        # A stay that balance limits from the start does not grow, so it counts as coming first.
        is_fixed = balanced[order] <= bases + rates * driving
        growth = np.exp(np.cumsum(np.log1p(rates[~is_fixed])[::-1]).clip(max=200))[::-1]
        start = driving + balanced[order][is_fixed].sum()
        end = (
            start * growth[0] + bases[~is_fixed] @ np.append(growth[1:], 1.0)
            if len(growth)
            else start
        )
        end = min(end, 1e100)
        stays = np.minimum(
            network.full_base + network.full_rate * np.minimum(end, network.runs_out + 1e-6),
            balanced,
        ).clip(0)
        total = min(total, end - driving, float(stays.sum()))
        balanced = np.maximum(
            0, network.balance_base + network.balance_rate * (network.extension @ stays)
        )
    return total
