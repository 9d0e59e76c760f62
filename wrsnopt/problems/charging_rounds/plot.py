"""The picture: the front, beside the rounds and the battery levels of one of its points."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from wrsnopt.core import fronts
from wrsnopt.core.arrays import positions
from wrsnopt.files import figures
from wrsnopt.problems.charging_rounds.check import Replay, check
from wrsnopt.problems.charging_rounds.instance import ChargingRounds, RoundsPlan

_MOST_ARROWS = 100


def draw(
    figure: Figure,
    instance: ChargingRounds,
    plan: RoundsPlan | None,
    point: int | str = "knee",
    outer: Sequence[fronts.Pair] = (),
) -> None:
    if not (plan and plan.front):
        _draw_map(figures.map_axes(figure, instance), instance, [])
        return
    points: Any = check(instance, plan).value
    number = fronts.chosen(points, point)
    replay = Replay(instance, plan.front[number].rounds)
    figure.set_size_inches(12.5, 6.8)
    figure.set_layout_engine("constrained")
    grid = figure.add_gridspec(2, 2, width_ratios=(1, 1.2))
    _draw_front(figure.add_subplot(grid[0, 0]), instance, points, number, outer)
    _draw_batteries(figure.add_subplot(grid[1, 0]), instance, replay)
    axes = figures.map_axes(figure, instance, grid[:, 1])
    figures_of_point = (
        f"{instance.energy_objective} {points[number][0]:.4f}, delay {points[number][1]:.6g} s"
    )
    axes.set_title(f"point {number}: {figures_of_point}", fontsize=9)
    _draw_map(axes, instance, replay.rounds)


def _colour(round_number: int) -> str:
    return figures.PALETTE[round_number % len(figures.PALETTE)]


def _draw_front(
    axes: Any,
    instance: ChargingRounds,
    points: list[fronts.Pair],
    number: int,
    outer: Sequence[fronts.Pair],
) -> None:
    energies, delays = np.transpose(points)
    axes.step(delays, energies, "o-", where="post", color=figures.BLUE, ms=3, lw=0.8)
    if outer:
        limits, least = np.transpose([*outer, (outer[-1][0], max(delays[-1], outer[-1][1]))])
        style = {
            "color": figures.GREY,
            "ls": "--",
            "lw": 1,
            "label": "outer front: no cycle is beyond it",
        }
        axes.step(
            np.append(least[0], least),
            np.append(min(energies[0], limits[0]), limits),
            where="post",
            **style,
        )
    chosen = {"ec": figures.RED, "lw": 1.6, "zorder": 3, "label": f"point {number}"}
    axes.scatter(delays[number], energies[number], 130, "none", **chosen)
    axes.set(xlabel="mean delay (s)", ylabel=instance.energy_objective)
    axes.legend(frameon=False, fontsize=8, loc="lower right")


def _draw_batteries(axes: Any, instance: ChargingRounds, replay: Replay) -> None:
    sensors, lines, colours = {sensor.id: sensor for sensor in instance.sensors}, [], []
    for number, stops in enumerate(zip(replay.rounds, replay.arrivals, replay.stays, strict=True)):
        for name, arrival, stay in zip(*stops, strict=True):
            times = np.array([0, arrival, arrival + stay, replay.now])
            charged = instance.charge_power * stay * np.array([0, 0, 1, 1])
            levels = instance.energy_of(sensors[name]) - sensors[name].drain * times + charged
            lines.append(np.column_stack([times, levels]))
            colours.append(_colour(number))
    axes.add_collection(
        LineCollection(lines, colors=colours, lw=min(1, 6 / max(len(lines), 1) ** 0.5))
    )
    axes.axhline(instance.battery_min, color=figures.INK, ls="--", lw=0.8, label="battery_min")
    axes.set(xlabel="time (s)", ylabel="battery (J)", xlim=(0, replay.now or 1))
    axes.set_ylim(0, 1.04 * instance.battery_max)
    axes.legend(frameon=False, fontsize=8, loc="lower left", bbox_to_anchor=(0, 0.06))


def _draw_map(axes: Any, instance: ChargingRounds, rounds: list[list[str]]) -> None:
    sensors, points = (
        {sensor.id: sensor for sensor in instance.sensors},
        positions(instance.sensors),
    )
    for number, visits in enumerate(rounds):
        route = positions([instance.station, *map(sensors.get, visits), instance.station])
        title = f"round {number + 1}" if len(rounds) <= len(figures.PALETTE) else None
        axes.plot(*route.T, color=_colour(number), lw=1.4 if title else 0.7, label=title)
        if len(sensors) <= _MOST_ARROWS:
            figures.draw_arrows(axes, itertools.pairwise(route), _colour(number))
    axes.scatter(
        *points.T, figures.marker_size(len(points), 24), figures.INK, lw=0, zorder=4, label="sensor"
    )
    figures.label(axes, points, list(sensors))
    figures.draw_station(axes, instance.station)
    figures.legend_below(axes)
