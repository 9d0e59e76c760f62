"""The critical points of Algorithm 2, with Algorithm 1's sweep at each.

A pose can back away along its heading until a ring of a covered sensor or the region's edge stops
it, and then slide along that boundary. It loses nothing before it meets another ring, another
edge, or the arc from which two covered sensors span the whole angle. So these crossings, a point
on each ring, and the region's corners are complete. The paper also crosses rings with the lines
through two sensors. No sensor is lost on those, except at 180°, where the arc is that line.
"""

import math

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct
from wrsnopt.problems.directional_placement.kernels.pool import CandidatePool, keep_if_new
from wrsnopt.problems.directional_placement.kernels.sight import (
    SLACK,
    DirectionalData,
    VisibleSensors,
    aim,
    covers,
    gather,
    heading_after,
    share_at,
    sort_events,
)


class CriticalSweep(Struct):
    data: DirectionalData
    sight: VisibleSensors
    pool: CandidatePool
    radii: Floats
    first_ring: Ints
    """For each sensor, its innermost ring. Those inside it would meet the demand alike."""
    pairs: Ints
    """Sensors at most two radii apart, each sensor with itself included."""
    first_neighbour: Ints
    neighbours: Ints
    needed: Ints
    """The three sensors, not all different, that make the present point critical."""
    is_full: bool = False


@kernel
def sweep_pairs(sweep: CriticalSweep, first: int, count: int) -> int:
    """If the store fills up, the unfinished pair is done again, which adds nothing twice."""
    sweep.is_full = False
    for pair in range(first, first + count):
        a, b = sweep.pairs[pair, 0], sweep.pairs[pair, 1]
        sweep.needed[0], sweep.needed[1], sweep.needed[2] = a, b, b
        if a == b:
            _points_of_one(sweep, a)
        else:
            _ring_crossings(sweep, a, b)
            if sweep.data.half_angle < math.pi:
                _arc_crossings(sweep, a, b)
                _arc_crossings(sweep, b, a)
        if sweep.is_full:
            return pair - first
    return count


@routine
def _points_of_one(sweep: CriticalSweep, sensor: int) -> None:
    x, y, region = sweep.data.xs[sensor], sweep.data.ys[sensor], sweep.data.region
    _visit(sweep, min(max(x, region[0]), region[2]), min(max(y, region[1]), region[3]))
    for corner in range(4):
        _visit(sweep, region[2 * (corner & 1)], region[1 + (corner & 2)])
    for radius in sweep.radii[sweep.first_ring[sensor] :]:
        _visit(sweep, x + radius, y)
        for side in (0, 2):
            _cross_line(sweep, sensor, radius, 1.0, 0.0, region[side] - x)
            _cross_line(sweep, sensor, radius, 0.0, 1.0, region[side + 1] - y)


@routine
def _ring_crossings(sweep: CriticalSweep, a: int, b: int) -> None:
    dx, dy = sweep.data.xs[b] - sweep.data.xs[a], sweep.data.ys[b] - sweep.data.ys[a]
    for own in sweep.radii[sweep.first_ring[a] :]:
        for other in sweep.radii[sweep.first_ring[b] :]:
            _cross_line(sweep, a, own, dx, dy, (dx * dx + dy * dy + own**2 - other**2) / 2)


@routine
def _arc_crossings(sweep: CriticalSweep, a: int, b: int) -> None:
    """On the circle sin·(a−p)·(b−p) = cos·(a−p)×(b−p), b lies the whole angle beyond a."""
    data, sin, cos = (
        sweep.data,
        math.sin(2 * sweep.data.half_angle),
        math.cos(2 * sweep.data.half_angle),
    )
    ax, ay, dx, dy = data.xs[a], data.ys[a], data.xs[b] - data.xs[a], data.ys[b] - data.ys[a]
    # Measured from a, the circle is sin·|p|² + normal·p = 0.
    normal_x, normal_y = cos * dy - sin * dx, -cos * dx - sin * dy
    sweep.needed[2] = b
    for side in (0, 2):
        x, y = data.region[side] - ax, data.region[side + 1] - ay
        for root in (-1.0, 1.0):
            _visit(sweep, ax + x, ay + _root(sin, normal_y, (sin * x + normal_x) * x, root))
            _visit(sweep, ax + _root(sin, normal_x, (sin * y + normal_y) * y, root), ay + y)
    for third in sweep.neighbours[sweep.first_neighbour[a] : sweep.first_neighbour[a + 1]]:
        sweep.needed[2] = third
        x, y = data.xs[third] - ax, data.ys[third] - ay
        for radius in sweep.radii[sweep.first_ring[third] :]:
            level = -sin * (radius**2 + x * x + y * y) - normal_x * x - normal_y * y
            _cross_line(sweep, third, radius, 2 * sin * x + normal_x, 2 * sin * y + normal_y, level)


@routine
def _root(a: float, b: float, c: float, which: float) -> float:
    """Of a·t² + b·t + c, in the form that stays accurate when a is near 0. Infinite if none."""
    if b * b < 4 * a * c * (1 - 1e-12):
        return math.inf
    q = -(b + math.copysign(math.sqrt(max(0.0, b * b - 4 * a * c)), b)) / 2
    return q / a if which > 0 else c / q


@routine
def _cross_line(
    sweep: CriticalSweep, sensor: int, radius: float, nx: float, ny: float, level: float
) -> None:
    """Visit where a ring meets the line n·p = level, with p measured from the ring's sensor."""
    length = math.sqrt(nx * nx + ny * ny)
    if length > 0 and abs(level / length) <= radius + SLACK / 2:
        nx, ny, offset = nx / length, ny / length, level / length
        along = math.sqrt(max(0.0, (radius - offset) * (radius + offset)))
        x, y = sweep.data.xs[sensor] + offset * nx, sweep.data.ys[sensor] + offset * ny
        for side in (-along, along):
            _visit(sweep, x - side * ny, y + side * nx)


@routine
def _visit(sweep: CriticalSweep, x: float, y: float) -> None:
    """Algorithm 1: each heading at which a sensor has just come in and the next event is a loss."""
    data, sight, region = sweep.data, sweep.sight, sweep.data.region
    if not (
        region[0] - SLACK <= x <= region[2] + SLACK and region[1] - SLACK <= y <= region[3] + SLACK
    ):
        return
    if sweep.is_full or not _may_cover_needed(sweep, x, y):
        return
    gather(data, sight, x, y, data.radius + SLACK)
    for entry in range(sight.count):
        aim(data, sight, entry, x, y)
        sight.gains[entry] = 1.0
    sort_events(sight)
    for event in range(max(1, sight.events)):
        if sight.events == 0:
            _record(sweep, x, y, 0.0)
        elif sight.changes[event] >= 0 > sight.changes[(event + 1) % sight.events]:
            _record(sweep, x, y, heading_after(sight, event))


@routine
def _may_cover_needed(sweep: CriticalSweep, x: float, y: float) -> bool:
    """A quick test that spares most points their sweep. It may say yes wrongly, but never no."""
    data, least_cosine = sweep.data, math.cos(min(math.pi, 2 * sweep.data.half_angle))
    for k in range(3):
        this, that = sweep.needed[k], sweep.needed[(k + 1) % 3]
        ux, uy, vx, vy = (
            data.xs[this] - x,
            data.ys[this] - y,
            data.xs[that] - x,
            data.ys[that] - y,
        )
        u, v = math.sqrt(ux * ux + uy * uy), math.sqrt(vx * vx + vy * vy)
        if u > data.radius + SLACK or ux * vx + uy * vy < least_cosine * u * v - 2 * SLACK * (
            u + v
        ):
            return False
    return True


@routine
def _record(sweep: CriticalSweep, x: float, y: float, heading: float) -> None:
    sight, pool, needed = sweep.sight, sweep.pool, sweep.needed
    end = pool.first_entry[pool.count]
    if end + sight.count > len(pool.entries) or pool.count + 2 > len(pool.first_entry):
        sweep.is_full = True
        return
    found, total = 0, 0.0
    for entry in range(sight.count):
        if covers(sight, entry, heading):
            sensor, distance = sight.sensors[entry], sight.distances[entry]
            ring = sweep.first_ring[sensor]
            while ring + 1 < len(sweep.radii) and distance > sweep.radii[ring] + SLACK:
                ring += 1
            pool.entries[end, 0], pool.entries[end, 1] = sensor, ring
            total += sweep.data.weights[sensor] * min(1.0, share_at(sweep.data, sensor, distance))
            found += int(sensor == needed[0]) + int(sensor == needed[1]) + int(sensor == needed[2])
            end += 1
    if found == 3:
        pose = pool.poses[pool.count]
        pose[0], pose[1], pose[2], pose[3] = x, y, heading, total
        pool.first_entry[pool.count + 1] = end
        keep_if_new(pool)
