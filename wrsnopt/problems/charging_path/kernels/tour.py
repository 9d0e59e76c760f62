"""A route that can be edited: each stop has a site, its sensors, and the time in which all are there."""

import math

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.jit.kernels import routine
from wrsnopt.jit.structs import Struct
from wrsnopt.problems.charging_path.kernels.data import PathData

NOBODY = -1


class Tour(Struct):
    """Position 0 is the start and `length + 1` the end. A stop is named by one of its sensors."""

    length: int = 0
    value: float = 0.0
    driving: float = 0.0
    """The sum of the lags."""
    names: Ints
    places: Ints
    opens: Floats
    closes: Floats
    earliest: Floats
    latest: Floats
    stop_of: Ints
    """For each sensor, the name of the stop that charges it, or NOBODY."""
    next_member: Ints


@routine
def copy_tour(source: Tour, target: Tour) -> None:
    target.length, target.value, target.driving = source.length, source.value, source.driving
    for at in range(source.length + 2):
        target.names[at], target.places[at] = source.names[at], source.places[at]
        target.opens[at], target.closes[at] = source.opens[at], source.closes[at]
        target.earliest[at], target.latest[at] = source.earliest[at], source.latest[at]
    for sensor in range(len(source.stop_of)):
        target.stop_of[sensor] = source.stop_of[sensor]
        target.next_member[sensor] = source.next_member[sensor]


@routine
def swap_stops(tour: Tour, this: int, that: int) -> None:
    tour.names[this], tour.names[that] = tour.names[that], tour.names[this]
    tour.places[this], tour.places[that] = tour.places[that], tour.places[this]
    tour.opens[this], tour.opens[that] = tour.opens[that], tour.opens[this]
    tour.closes[this], tour.closes[that] = tour.closes[that], tour.closes[this]


@routine
def reverse(tour: Tour, first: int, last: int) -> None:
    for k in range((last - first + 1) // 2):
        swap_stops(tour, first + k, last - k)


@routine
def open_stop(tour: Tour, at: int, site: int) -> None:
    """Put in a stop with no sensors yet."""
    tour.length += 1
    for later in range(tour.length + 1, at, -1):
        tour.names[later], tour.places[later] = tour.names[later - 1], tour.places[later - 1]
        tour.opens[later], tour.closes[later] = tour.opens[later - 1], tour.closes[later - 1]
    tour.names[at], tour.places[at], tour.opens[at], tour.closes[at] = NOBODY, site, 0.0, math.inf


@routine
def assign(tour: Tour, data: PathData, at: int, passing: int) -> None:
    """Have the stop charge the sensor of a pass."""
    sensor, name = data.sensors[passing], tour.names[at]
    if name == NOBODY:
        tour.names[at], tour.next_member[sensor] = sensor, NOBODY
    else:
        tour.next_member[sensor], tour.next_member[name] = tour.next_member[name], sensor
    tour.stop_of[sensor] = tour.names[at]
    tour.opens[at] = max(tour.opens[at], data.opens[passing])
    tour.closes[at] = min(tour.closes[at], data.closes[passing])
    tour.value += data.weights[sensor]


@routine
def vacate(tour: Tour, data: PathData, at: int) -> None:
    """Free the stop's sensors. `mend` then takes the stop out."""
    sensor = tour.names[at]
    while sensor != NOBODY:
        tour.stop_of[sensor] = NOBODY
        tour.value -= data.weights[sensor]
        sensor = tour.next_member[sensor]
    tour.names[at] = NOBODY


@routine
def mend(tour: Tour, data: PathData) -> None:
    """Take out the stops that are vacant or cannot be reached in time, and set the times."""
    kept, driving = 0, 0.0
    for at in range(1, tour.length + 1):
        lag = data.lags[tour.places[kept], tour.places[at]]
        time = max(tour.earliest[kept] + lag, tour.opens[at])
        if time > tour.closes[at]:
            vacate(tour, data, at)
        if tour.names[at] != NOBODY:
            kept += 1
            if kept < at:
                swap_stops(tour, kept, at)
            tour.earliest[kept] = time
            driving += lag
    tour.length, tour.places[kept + 1], tour.latest[kept + 1] = (
        kept,
        data.sites + 1,
        data.horizon,
    )
    tour.driving = driving + data.lags[tour.places[kept], data.sites + 1]
    for at in range(kept, 0, -1):
        lag = data.lags[tour.places[at], tour.places[at + 1]]
        tour.latest[at] = min(tour.latest[at + 1] - lag, tour.closes[at])
