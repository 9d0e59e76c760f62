"""The picture: sensors, sites, sources, and the power that can be harvested around them."""

from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from wrsnopt.core.arrays import Floats, positions, positions_in_space
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.core.walls import passing, wall_segments
from wrsnopt.files import figures
from wrsnopt.problems.source_placement.check import harvested
from wrsnopt.problems.source_placement.instance import SourcePlacement, SourcePlan

_PIXELS = 240
_WARMTH = LinearSegmentedColormap.from_list("warmth", ["#FFFFFF", "#FDEBC8", "#F2B04A"])


def draw(figure: Figure, instance: SourcePlacement, plan: SourcePlan | None) -> None:
    axes = figures.map_axes(figure, instance)
    figures.draw_sites(axes, instance.sites)
    figures.draw_walls(axes, instance.walls)
    if instance.installed:
        style: dict[str, Any] = {
            "marker": "*",
            "ec": figures.INK,
            "lw": 0.5,
            "label": "installed",
            "zorder": 5,
        }
        axes.scatter(
            *positions(instance.installed).T,
            figures.marker_size(4 * len(instance.installed), 220),
            figures.PURPLE,
            **style,
        )
    sensors = positions(instance.sensors)
    size = figures.marker_size(len(sensors))
    axes.scatter(*sensors.T, size, figures.BLUE, lw=0, label="sensor", zorder=3)
    figures.label(axes, sensors, [sensor.id for sensor in instance.sensors])
    if plan and (plan.sources or instance.installed):
        demands = np.array([sensor.demand for sensor in instance.sensors])
        received = harvested(instance, plan)
        is_short = received < demands * (1 - TOLERANCE)
        figures.ring_the_short(axes, sensors[is_short], size)
        binding = sensors[(received <= demands * 1.0001) & ~is_short]
        style = {"facecolors": "none", "edgecolors": figures.INK, "lw": 0.8, "zorder": 3}
        axes.scatter(*binding.T, 2.8 * size, label="gets just its demand", **style)
        _draw_sources(axes, instance, plan)
    figures.legend_below(axes)


def _draw_sources(axes: Any, instance: SourcePlacement, plan: SourcePlan) -> None:
    sites = {site.id: site for site in instance.sites}
    sources = [source for source in plan.sources if source.site in sites]
    points = positions(sites[source.site] for source in sources)
    powers = np.array([max(source.power, 0) for source in sources])
    if not powers.any():
        return
    sizes = figures.marker_size(4 * len(sources), 320) * (0.3 + 0.7 * powers / powers.max())
    axes.scatter(
        *points.T, sizes, figures.RED, marker="*", ec="white", lw=0.5, label="source", zorder=5
    )
    watts = EngFormatter("W", usetex=False, useMathText=False)
    texts = [f"{source.site}: {watts(float(f'{source.power:.3g}'))}" for source in sources]
    box = {"facecolor": "white", "alpha": 0.8, "lw": 0, "pad": 1}
    figures.label(
        axes, points, texts, fontsize=8, xytext=(0, -16), ha="center", bbox=box, zorder=2.5
    )
    _draw_field(
        axes, instance, positions_in_space(sites[source.site] for source in sources), powers
    )


def _draw_field(axes: Any, instance: SourcePlacement, sources: Floats, powers: Floats) -> None:
    demands = sorted({sensor.demand for sensor in instance.sensors if sensor.demand})
    corners = [point for wall in instance.walls for point in wall.points]
    places = np.vstack(
        [positions([*instance.sensors, *instance.sites, *instance.installed]), *corners]
    )
    margin = 0.06 * np.ptp(places, axis=0).max() or 1.0
    low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
    pixels = _PIXELS if len(corners) * len(sources) < 20_000 else _PIXELS // 3
    x, y = np.meshgrid(*np.linspace(low, high, pixels).T)
    field, walls = np.zeros_like(x), wall_segments(instance)
    installed = [((source.x, source.y, source.z), source.power) for source in instance.installed]
    heights = sorted(sensor.z for sensor in instance.sensors) or [0.0]
    height = heights[len(heights) // 2]
    for (source_x, source_y, source_z), power in [*zip(sources, powers, strict=True), *installed]:
        spans = np.hypot(np.hypot(x - source_x, y - source_y), height - source_z) + max(
            instance.beta, 1e-9
        )
        left = passing(walls, source_x, source_y, x.ravel(), y.ravel()).reshape(x.shape)
        field += instance.alpha * power * left / spans**2
    least, most = (demands[0], demands[-1]) if demands else (field.min(), field.min())
    scale = LogNorm(0.6 * least, 20 * most, clip=True)
    extent = (low[0], high[0], low[1], high[1])
    image = axes.imshow(field, _WARMTH, scale, origin="lower", extent=extent, zorder=0)
    axes.set_adjustable("box")
    bar = axes.inset_axes((1.02, 0.1, 0.025, 0.8))
    where = f" at a height of {height:g} m" if any(heights) or sources[:, 2].any() else ""
    axes.figure.colorbar(image, cax=bar, label=f"power that a sensor harvests{where} (W)")
    if len(demands) == 1 and heights[0] == heights[-1] and field.min() < least < field.max():
        style = {"colors": figures.RED, "linewidths": 0.8, "linestyles": "--"}
        axes.contour(x, y, field, demands, **style)
        axes.plot([], [], "--", color=figures.RED, lw=0.8, label="demand met inside")
