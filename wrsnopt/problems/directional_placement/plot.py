"""The picture: the chargers' sectors, and the sensors coloured by the share that they get."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle, Wedge

from wrsnopt.core.arrays import positions
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.files import figures
from wrsnopt.problems.directional_placement.check import shares
from wrsnopt.problems.directional_placement.instance import (
    Charger,
    DirectionalPlacement,
    DirectionalPlan,
    InstalledCharger,
)


def draw(figure: Figure, instance: DirectionalPlacement, plan: DirectionalPlan | None) -> None:
    axes, region = figures.map_axes(figure, instance), instance.region
    sides = region.x_max - region.x_min, region.y_max - region.y_min
    outline: Any = {"fill": False, "color": figures.GREY, "ls": "--", "lw": 0.8, "label": "region"}
    axes.add_patch(Rectangle((region.x_min, region.y_min), *sides, **outline))
    figures.draw_walls(axes, instance.walls)
    if instance.sites:
        mount: dict[str, Any] = {
            "marker": "s",
            "ec": figures.INK,
            "lw": 0.7,
            "label": "site",
            "zorder": 2.5,
        }
        axes.scatter(
            *positions(instance.sites).T,
            figures.marker_size(4 * len(instance.sites), 24),
            "white",
            **mount,
        )
    if instance.installed:
        _draw_chargers(axes, instance, instance.installed, figures.PURPLE, "installed")
    sensors = positions(instance.sensors)
    size = figures.marker_size(len(sensors))
    figures.label(axes, sensors, [sensor.id for sensor in instance.sensors])
    if plan is None:
        axes.scatter(*sensors.T, size, figures.BLUE, lw=0, label="sensor", zorder=4)
    else:
        met = shares(instance, plan)
        colours = {"c": met[met > 0], "cmap": "viridis_r", "vmin": 0, "vmax": 1}
        dots = axes.scatter(*sensors[met > 0].T, size, lw=0, label="sensor", zorder=4, **colours)
        figure.colorbar(dots, ax=axes, shrink=0.7, label="share of demand")
        if not met.all():
            axes.scatter(
                *sensors[met == 0].T,
                size,
                figures.RED,
                marker="x",
                lw=0.9,
                label="gets nothing",
                zorder=4,
            )
        figures.ring_the_short(axes, sensors[met < 1 - TOLERANCE], size)
        _draw_chargers(axes, instance, plan.chargers, figures.ORANGE, "charger")
    figures.legend_below(axes)


def _draw_chargers(
    axes: Any,
    instance: DirectionalPlacement,
    chargers: Sequence[Charger | InstalledCharger],
    colour: str,
    name: str,
) -> None:
    half, points = instance.angle / 2, positions(chargers)
    sectors = [
        Wedge((c.x, c.y), instance.radius, c.heading % 360 - half, c.heading % 360 + half)
        for c in chargers
    ]
    # Many sectors over one small area would add up to a solid colour.
    area = np.prod(np.ptp(points, axis=0) + instance.radius) if len(points) else 1.0
    layers = len(points) * np.radians(half) * instance.radius**2 / area
    fill = (colour, min(0.18, 0.3 / max(layers, 1e-9)))
    axes.add_collection(PatchCollection(sectors, fc=fill, ec=colour, lw=0.5), False)
    size = figures.marker_size(len(points), 70)
    style = {"ec": figures.INK, "lw": 0.5, "label": name, "zorder": 3}
    axes.scatter(*points.T, size, colour, marker="s", **style)
    if len(points) and instance.angle < 360:
        turns = np.radians([charger.heading for charger in chargers])
        inches = 0.045 * np.sqrt(size)
        arrow = {
            "scale": 1 / inches,
            "scale_units": "inches",
            "units": "inches",
            "width": inches / 24,
        }
        axes.quiver(*points.T, np.cos(turns), np.sin(turns), color=figures.INK, zorder=2.9, **arrow)
