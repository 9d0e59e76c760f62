"""The true shares that given chargers deliver."""

import math

from wrsnopt.core.arrays import Floats
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.jit.kernels import kernel
from wrsnopt.problems.directional_placement.kernels.mounts import nearest_site
from wrsnopt.problems.directional_placement.kernels.sight import (
    DirectionalData,
    VisibleSensors,
    gather,
    is_in_sure_beam,
    past_walls,
    share_at,
)


@kernel
def score(
    data: DirectionalData,
    sight: VisibleSensors,
    origin: Floats,
    unmet: Floats,
    poses: Floats,
    shares: Floats,
) -> tuple[float, float]:
    """The mean share that the poses add, and the sum of what sensors lack of min_share. NaN if a pose is not finite.

    Poses are in the instance's metres, and degrees. Each is moved to where a charger may stand.
    """
    edge, region = math.cos(data.half_angle), data.region
    slips, has_walls = data.slip > 0, len(data.near_walls) > 0
    for pose in poses:
        if not math.isfinite(pose[0] + pose[1] + pose[2]):
            return math.nan, math.nan
        x = min(max(pose[0] - origin[0], region[0]), region[2])
        y = min(max(pose[1] - origin[1], region[1]), region[3])
        if len(data.sites):
            x, y = nearest_site(data, x, y)
        pose[0], pose[1] = x + origin[0], y + origin[1]
        east, north = math.cos(math.radians(pose[2])), math.sin(math.radians(pose[2]))
        gather(data, sight, x, y, data.radius + TOLERANCE)
        for entry in range(sight.count):
            sensor, distance = sight.sensors[entry], sight.distances[entry]
            ahead = (data.xs[sensor] - x) * east + (data.ys[sensor] - y) * north
            ahead += TOLERANCE
            if ahead >= distance * edge and (not slips or is_in_sure_beam(data, distance, ahead)):
                left = past_walls(data, sensor, x, y) if has_walls else 1.0
                shares[sensor] = min(1.0, shares[sensor] + left * share_at(data, sensor, distance))
    total = lacking = 0.0
    for sensor in range(len(shares)):
        total += data.weights[sensor] * shares[sensor]
        short = (data.least[sensor] - shares[sensor]) * unmet[sensor] + TOLERANCE / 2
        lacking += short if short > TOLERANCE else 0.0
    return total / len(shares), lacking
