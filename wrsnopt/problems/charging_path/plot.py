"""The picture: tracks, sites and the route, with a timeline of where each sensor is charged."""

import itertools
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from wrsnopt.core.arrays import Floats, positions
from wrsnopt.files import figures
from wrsnopt.problems.charging_path.check import in_range
from wrsnopt.problems.charging_path.instance import ChargingPath, PathPlan

_MOST_ARROWS = 80
_TIME_COLOURS = "viridis"
_ROUTE_COLOURS = (
    figures.RED,
    figures.GREEN,
    figures.PURPLE,
    figures.ORANGE,
    figures.INK,
    figures.BLUE,
)


def draw(figure: Figure, instance: ChargingPath, plan: PathPlan | None) -> None:
    numbers = {site.id: number for number, site in enumerate(instance.sites)}
    stops = [stop for stop in (plan.stops if plan else ()) if stop.site in numbers]
    stops.sort(key=lambda stop: stop.time)
    sites, times = [numbers[stop.site] for stop in stops], np.array([stop.time for stop in stops])
    charging = in_range(instance, sites, times)
    first_stops = {row: int(hits.argmax()) for row, hits in enumerate(charging) if hits.any()}
    tracks = [np.array(sensor.track) for sensor in instance.sensors]
    if first_stops:
        figure.set_size_inches(11, 6.5)
        grid = figure.add_gridspec(1, 2, width_ratios=(2.2, 1))
    axes = figures.map_axes(figure, instance, grid[0] if first_stops else 111)
    figures.draw_sites(axes, instance.sites)
    _draw_tracks(axes, tracks, set(first_stops), instance.horizon)
    chargers = (plan.chargers or [1]) if plan else []
    for charger, colour in zip(chargers, itertools.cycle(_ROUTE_COLOURS)):
        own = (instance.sites[numbers[stop.site]] for stop in stops if stop.charger == charger)
        name = f"charger {charger}" if instance.chargers > 1 else "route"
        style = {"color": colour, "label": name if charger <= len(_ROUTE_COLOURS) else None}
        route = positions([instance.start, *own, instance.end])
        _draw_route(axes, route, instance.radius, len(chargers), style)
    start, end = positions([instance.start, instance.end])
    axes.scatter(*start, 80, figures.INK, marker=">", label="start", zorder=5)
    axes.scatter(*end, 110, "none", marker="s", ec=figures.INK, lw=1.3, label="end", zorder=5)
    if first_stops:
        _draw_charging(axes, figure.add_subplot(grid[1]), instance, stops, first_stops, tracks)
    figures.legend_below(axes)


def _position(track: Floats, time: Any) -> Floats:
    return np.transpose([np.interp(time, track[:, 0], track[:, axis]) for axis in (1, 2)])


def _draw_tracks(axes: Any, tracks: list[Floats], charged: set[int], horizon: float) -> None:
    """Each track up to the horizon, with a dot where it begins."""
    thinness = min(1.0, (60 / max(len(tracks), 1)) ** 0.5)
    for is_charged, colour, name in (
        (False, figures.GREY, "track"),
        (True, figures.SKY, "charged"),
    ):
        chosen = [track for row, track in enumerate(tracks) if (row in charged) == is_charged]
        if lines := [_position(track, np.clip(track[:, 0], 0, horizon)) for track in chosen]:
            style = {"color": colour, "lw": 0.9 * thinness**0.5, "alpha": 0.9 * thinness**0.5}
            axes.add_collection(LineCollection(lines, label=name, zorder=1, **style))
            beginnings = np.array([line[0] for line in lines])
            axes.scatter(*beginnings.T, figures.marker_size(len(tracks), 14), colour, lw=0)


def _draw_route(
    axes: Any, route: Floats, radius: float, routes: int, style: dict[str, Any]
) -> None:
    """The more `routes` there are, the lighter each is."""
    ranges = [Circle(point, radius) for point in np.unique(route[1:-1], axis=0)]
    shade = 0.12 / routes**0.5 if radius < 0.2 * np.ptp(route, axis=0).max() else 0.0
    tint = figures.ORANGE if routes == 1 else style["color"]
    axes.add_collection(PatchCollection(ranges, color=tint, alpha=shade, lw=0), False)
    axes.plot(*route.T, "-o", lw=1.5 / routes**0.2, ms=3, zorder=3, **style)
    legs = list(itertools.pairwise(route))
    figures.draw_arrows(axes, legs[:: 1 + routes * len(legs) // _MOST_ARROWS], style["color"])


def _draw_charging(
    axes: Any,
    timeline: Any,
    instance: ChargingPath,
    stops: list[Any],
    first_stops: dict[int, int],
    tracks: list[Floats],
) -> None:
    """One colour for each moment ties the map to the timeline."""
    rows = sorted(first_stops, key=first_stops.__getitem__)
    times = [stops[first_stops[row]].time for row in rows]
    names = [instance.sensors[row].id for row in rows]
    points = np.array([_position(tracks[row], time) for row, time in zip(rows, times, strict=True)])
    style = {"c": times, "cmap": _TIME_COLOURS, "norm": Normalize(0, instance.horizon), "zorder": 4}
    size = figures.marker_size(len(rows), 42)
    axes.scatter(*points.T, size, ec="white", lw=0.4, label="when charged", **style)
    figures.label(axes, points, names)
    ranks = np.arange(1, len(rows) + 1)
    timeline.scatter(times, ranks, size, **style)
    texts = [
        f"{name} at {stop.site}" + f" by {stop.charger}" * (instance.chargers > 1)
        for name, stop in zip(names, (stops[first_stops[row]] for row in rows), strict=True)
    ]
    figures.label(timeline, np.column_stack([times, ranks]), texts, xytext=(6, -2))
    timeline.set(
        xlabel="time (s)", ylabel="sensors charged", xlim=(0, 1.15 * instance.horizon or 1)
    )
    timeline.yaxis.get_major_locator().set_params(integer=True)
    timeline.spines[["top", "right"]].set_visible(False)
