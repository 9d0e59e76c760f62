"""Rounded capacity inequalities, and cuts of two nested sets: why vehicles must enter a set of places so often.

Every cut says: entries into the set + Σ coefficient · slack ≥ a number. A slack is the joules
that a sensor goes without, or the time that vehicles spend at a place beyond what charging takes.
Entries are whole, so each cut also has a rounded form (mixed-integer rounding).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from wrsnopt.core.arrays import Bools, Floats
from wrsnopt.core.rounding import LONG_SUM_ERROR

_LEAST_FRACTION = 1e-3
_LEAST_WEIGHT = 0.02
"""Of a set in a nested cut. With less, the cut of the other set says nearly the same."""


@dataclass(frozen=True, eq=False)
class Demands:
    """The sensors of a relaxation, and then the station. Energies are in units of the largest battery."""

    needs: Floats
    batteries: Floats
    rounds: Floats
    """The fewest that visit the sensor, because of the shifts."""
    loads: Floats
    """The most that a round which visits the sensor can give."""
    uses: Floats
    """What the sensor would drain over the horizon, at its peak."""
    stays: Floats
    """The time that charging its need takes, in horizons."""
    lives: Floats
    """How long a full battery lasts, in horizons. It is infinite unless the drain is steady."""
    margins: Floats
    """Two rows: the life that the battery lacks at first, and the life that it must have at the end."""
    vehicles: int
    repeats: bool
    may_lose: bool


@dataclass(frozen=True, eq=False)
class CapacityCut:
    sets: Bools
    """A row for each set."""
    least: float
    slacks: Floats
    """The coefficients of what each place loses, and then of the time at each."""
    weights: tuple[float, ...] = (1.0,)
    """Of the entries into each set. They add up to 1."""

    def violation(self, entries: Floats, slacks: Floats) -> float:
        lack = self.least - entries @ self.weights - self.slacks @ slacks
        return float(lack) / max(1.0, self.least) ** 0.5


def fraction_of(least: Any) -> Any:
    """What rounding divides the slacks by. A tiny one is not worth its huge coefficients."""
    fraction = least - np.floor(least)
    return np.where(fraction < _LEAST_FRACTION, 1.0, fraction)


def rounded_up(least: Any) -> Any:
    return np.ceil(least - _LEAST_FRACTION * (least > 1))


def _both_forms(inside: Bools, least: float, slacks: Floats) -> Iterator[CapacityCut]:
    if least > 0:
        fraction = least if least <= 1 else float(fraction_of(least))
        if not slacks.any():
            yield CapacityCut(inside[None], math.ceil(least), slacks)
        elif fraction > 1e-7:
            yield CapacityCut(inside[None], float(rounded_up(least)), slacks / fraction)
        yield CapacityCut(inside[None], least, slacks)


def cuts_of(demands: Demands, inside: Bools, slacks: Floats) -> Iterator[CapacityCut]:
    """The cuts of one set, for the sensors that matter most at these values of the slacks."""
    size, members = len(inside), np.flatnonzero(inside[:-1])
    if not len(members):
        return
    needs, lost = demands.needs[members], slacks[members]
    if not inside[-1]:
        if rounds := demands.rounds[members].max():
            yield CapacityCut(inside[None], float(rounds), np.zeros(2 * size))
        # Each entry brings one round's load: to the whole set, or to any one sensor of it.
        neediest = members[
            [np.argmax((1 - lost / needs) * np.ceil(needs / demands.loads[members]))]
        ]
        for group in (members, neediest):
            load, coefficients = demands.loads[group].max(), np.zeros(2 * size)
            coefficients[group] = demands.may_lose / load
            yield from _both_forms(inside, demands.needs[group].sum() / load, coefficients)
    # Each entry gives a sensor one battery, and what it drains until the vehicle leaves the set.
    charging, idle = demands.stays[inside].sum(), slacks[size:][inside].sum()
    lacks = (needs - lost - demands.uses[members] * (charging + idle)) / demands.batteries[members]
    sensor = members[np.argmax(lacks)]
    coefficients, battery = (
        np.append(np.zeros(size), demands.uses[sensor] * inside),
        demands.batteries[sensor],
    )
    coefficients[sensor] = demands.may_lose
    least = (demands.needs[sensor] - demands.uses[sensor] * charging) / battery
    yield from _both_forms(inside, least - demands.vehicles * inside[-1], coefficients / battery)


def nested_weights(demands: Demands, hungry: int, other: int) -> tuple[float, float] | None:
    """The time that each entry is worth: into a set with both sensors, and into a part of it with the `other`.

    That part can be entered only while the whole set is occupied. So its sensor's life is used in whole
    lives of the `hungry` one, and the rest of it only at the price of a further entry.
    """
    short = float(demands.lives[hungry])
    whole, rest = divmod(float(demands.lives[other]), short)
    weights = rest, whole * (short - rest)
    return weights if min(weights) > _LEAST_WEIGHT * sum(weights) else None


def nested_span(
    demands: Demands, pair: list[int], weights: tuple[float, float], holds_station: bool
) -> float:
    """The time that the entries, and the time in the outer set, must cover."""
    if demands.repeats:
        return 1.0
    if holds_station:
        return 1 - weights[1]
    return 1 + demands.margins[:, pair].min(axis=1).sum() - sum(weights)


def nested_cut(
    demands: Demands, sets: Bools, pair: list[int], weights: tuple[float, float]
) -> CapacityCut:
    """The first set holds the second, and both sensors. The second holds the last sensor, and not the station."""
    (outer, inner), total = sets, sum(weights)
    assert all([*(inner <= outer), outer[pair[0]], inner[pair[1]], not inner[-1]])
    span = nested_span(demands, pair, weights, outer[-1]) - demands.stays[outer].sum()
    slacks = np.append(np.zeros(len(outer)), outer)
    slacks[pair] = demands.may_lose / demands.uses[pair]
    least = (span - LONG_SUM_ERROR * (1 + total)) / total
    return CapacityCut(sets, least, slacks / total, (weights[0] / total, weights[1] / total))
