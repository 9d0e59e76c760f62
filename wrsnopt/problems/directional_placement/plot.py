"""The picture: the chargers' sectors, and the sensors coloured by the share that they get."""

from typing import Any

import numpy as np
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle, Wedge

from wrsnopt.core.arrays import positions
from wrsnopt.files import figures
from wrsnopt.problems.directional_placement.check import shares
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement, DirectionalPlan


def draw(figure: Figure, instance: DirectionalPlacement, plan: DirectionalPlan | None) -> None:
    axes, region = figures.map_axes(figure, instance), instance.region
    sides = region.x_max - region.x_min, region.y_max - region.y_min
    outline: Any = {"fill": False, "color": figures.GREY, "ls": "--", "lw": 0.8, "label": "region"}
    axes.add_patch(Rectangle((region.x_min, region.y_min), *sides, **outline))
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
                *sensors[met == 0].T, size, figures.RED, marker="x", lw=0.9, label="gets nothing"
            )
        _draw_chargers(axes, instance, plan)
    figures.legend_below(axes)


def _draw_chargers(axes: Any, instance: DirectionalPlacement, plan: DirectionalPlan) -> None:
    half, points = instance.angle / 2, positions(plan.chargers)
    sectors = [
        Wedge((c.x, c.y), instance.radius, c.heading % 360 - half, c.heading % 360 + half)
        for c in plan.chargers
    ]
    # Many sectors over one small area would add up to a solid colour.
    area = np.prod(np.ptp(points, axis=0) + instance.radius) if len(points) else 1.0
    layers = len(points) * np.radians(half) * instance.radius**2 / area
    fill = (figures.ORANGE, min(0.22, 0.4 / max(layers, 1e-9)))
    axes.add_collection(PatchCollection(sectors, fc=fill, ec=figures.ORANGE, lw=0.5), False)
    size = figures.marker_size(len(points), 70)
    style = {"ec": figures.INK, "lw": 0.5, "label": "charger", "zorder": 3}
    axes.scatter(*points.T, size, figures.ORANGE, marker="s", **style)
