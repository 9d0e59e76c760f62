"""What can be seen from one point: the sensors near it, and the headings that cover each."""

import math

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.jit.kernels import routine
from wrsnopt.jit.structs import Struct

TURN = 2 * math.pi
SLACK = 2e-7
"""In metres: above rounding errors, and far enough within the checker's tolerance to survive it."""


class DirectionalData(Struct):
    """The instance, with its sensors sorted into bands of one `radius` in y, and then by x."""

    xs: Floats
    ys: Floats
    strengths: Floats
    """A sensor's share from one charger is its strength / (distance + beta)²."""
    weights: Floats
    bands: Floats
    """The number of each band that holds a sensor."""
    first_in_band: Ints
    region: Floats
    radius: float
    half_angle: float
    beta: float
    min_share: float


class VisibleSensors(Struct):
    count: int = 0
    sensors: Ints
    distances: Floats
    bearings: Floats
    spreads: Floats
    """A heading within this of its bearing covers the sensor."""
    gains: Floats
    events: int = 0
    angles: Floats
    changes: Ints
    """For each event: the entry that comes into the sector there, or ~entry as it leaves."""
    heading: float = 0.0


@routine
def _first_at_least(values: Floats, first: int, end: int, least: float) -> int:
    while first < end:
        middle = (first + end) >> 1
        if values[middle] < least:
            first = middle + 1
        else:
            end = middle
    return first


@routine
def gather(data: DirectionalData, sight: VisibleSensors, x: float, y: float, reach: float) -> None:
    """List the sensors within reach, in the order of their numbers, with their distances."""
    count = 0
    lowest = math.floor((y - reach) / data.radius) * 1.0
    for band in range(_first_at_least(data.bands, 0, len(data.bands), lowest), len(data.bands)):
        if data.bands[band] > (y + reach) / data.radius:
            break
        end = data.first_in_band[band + 1]
        for sensor in range(
            _first_at_least(data.xs, data.first_in_band[band], end, x - reach), end
        ):
            dx, dy = data.xs[sensor] - x, data.ys[sensor] - y
            if dx > reach:
                break
            if dx * dx + dy * dy <= reach * reach:
                sight.sensors[count], sight.distances[count] = sensor, math.sqrt(dx * dx + dy * dy)
                count += 1
    sight.count = count


@routine
def aim(data: DirectionalData, sight: VisibleSensors, entry: int, x: float, y: float) -> None:
    """Set the entry's bearing, and the spread of a charger exactly at the point."""
    sensor, distance = sight.sensors[entry], sight.distances[entry]
    sight.bearings[entry] = math.atan2(data.ys[sensor] - y, data.xs[sensor] - x)
    sight.spreads[entry] = data.half_angle + SLACK / distance if distance > SLACK else TURN


@routine
def share_at(data: DirectionalData, sensor: int, distance: float) -> float:
    return data.strengths[sensor] / (distance + data.beta) ** 2


@routine
def sort_events(sight: VisibleSensors) -> float:
    """Sort the headings at which entries with a gain come and go. Returns the gain before them."""
    angles, changes, events, base = sight.angles, sight.changes, 0, 0.0
    for entry in range(sight.count):
        if sight.gains[entry] <= 0:
            continue
        if sight.spreads[entry] >= math.pi:
            base += sight.gains[entry]
            continue
        comes = sight.bearings[entry] - sight.spreads[entry]
        comes += TURN if comes < 0 else 0.0
        goes = comes + 2 * sight.spreads[entry]
        if goes >= TURN:
            goes -= TURN
            base += sight.gains[entry]
        angles[events], angles[events + 1] = comes, goes
        changes[events], changes[events + 1] = entry, ~entry
        events += 2
    sight.events = gap = events
    while gap > 1:  # Shell's sort: in place, and quick for the handful that is usual
        gap = gap * 4 // 11 if gap > 20 else 1
        for k in range(gap, events):
            angle, change, hole = angles[k], changes[k], k
            while hole >= gap and angles[hole - gap] > angle:
                angles[hole], changes[hole] = angles[hole - gap], changes[hole - gap]
                hole -= gap
            angles[hole], changes[hole] = angle, change
    return base


@routine
def heading_after(sight: VisibleSensors, event: int) -> float:
    """Halfway to the next event."""
    following = sight.angles[event + 1] if event + 1 < sight.events else sight.angles[0] + TURN
    return (sight.angles[event] + following) / 2


@routine
def best_heading(sight: VisibleSensors) -> float:
    """The most gain that one heading covers. Leaves that heading in the sight."""
    best = gain = sort_events(sight)
    sight.heading = heading_after(sight, sight.events - 1) if sight.events else 0.0
    for event in range(sight.events):
        change = sight.changes[event]
        gain += sight.gains[change] if change >= 0 else -sight.gains[~change]
        if gain > best and change >= 0:
            best, sight.heading = gain, heading_after(sight, event)
    return best


@routine
def covers(sight: VisibleSensors, entry: int, heading: float) -> bool:
    apart = abs(heading - sight.bearings[entry]) % TURN
    return min(apart, TURN - apart) <= sight.spreads[entry]
