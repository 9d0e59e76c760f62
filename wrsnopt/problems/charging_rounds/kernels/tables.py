"""What any way through the remaining sensors needs at least, for each set of them and each place."""

import math

from wrsnopt.core.arrays import Floats
from wrsnopt.jit.kernels import kernel
from wrsnopt.problems.charging_rounds.kernels.driving import HOME, RoundsData, leg, stay_at

ARRIVALS, DRIVEN_ARRIVALS, DRIVING, ROUNDS, ROUND_DRIVING = range(5)
"""The sum of the arrival times from now, with the shortest stays and with none; the driving until
the end; and the further rounds, with the driving that the present round must still allow for that."""


@kernel
def fill_tables(data: RoundsData, tables: Floats, first: int, count: int) -> int:
    for remaining in range(first, first + count):
        size = 0
        for sensor in range(data.count):
            size += remaining >> sensor & 1
        for at in range(data.count):
            entry, home = tables[remaining, at], data.sensors[at, HOME]
            entry[ARRIVALS] = entry[DRIVEN_ARRIVALS] = entry[ROUNDS] = (
                math.inf if remaining else 0.0
            )
            entry[DRIVING] = entry[ROUND_DRIVING] = math.inf if remaining else home
            for sensor in range(data.count):
                if not remaining >> sensor & 1:
                    continue
                rest, seconds = tables[remaining ^ 1 << sensor, sensor], leg(data, at, sensor)
                stays = (size - 1) * stay_at(data, sensor, 0.0, 0.0)
                entry[ARRIVALS] = min(entry[ARRIVALS], size * seconds + stays + rest[ARRIVALS])
                entry[DRIVEN_ARRIVALS] = min(
                    entry[DRIVEN_ARRIVALS], size * seconds + rest[DRIVEN_ARRIVALS]
                )
                entry[DRIVING] = min(entry[DRIVING], seconds + rest[DRIVING])
                rounds, needed = rest[ROUNDS], seconds + rest[ROUND_DRIVING]
                if home + needed > data.most_driving:
                    rounds, needed = rounds + 1, home
                if rounds < entry[ROUNDS] or (
                    rounds == entry[ROUNDS] and needed < entry[ROUND_DRIVING]
                ):
                    entry[ROUNDS], entry[ROUND_DRIVING] = rounds, needed
    return count
