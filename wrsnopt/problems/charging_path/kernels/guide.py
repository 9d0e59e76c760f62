"""What the rest of a path can still gain, from a relaxed search backwards in time.

Each sensor's weight is split into a price, counted once if it is still in reach, and a prize,
counted as the relaxed search counts it. Their sum bounds every completion.
"""

import math

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.kernels import kernel, routine
from wrsnopt.core.structs import Struct
from wrsnopt.problems.charging_path.kernels.course import Course
from wrsnopt.problems.charging_path.kernels.sets import include, word_weight

_MOST_ENDINGS = 3000


class Guide(Struct):
    prices: Floats
    prizes: Floats
    places: Ints
    """Where each ending begins. Endings are sorted by falling value, and the last is empty."""
    times: Floats
    """The latest time at which it can begin."""
    values: Floats
    sets: Ints
    first_ending: Ints
    """[site, period]: no ending before this one can follow a stop there."""


@routine
def can_gain(
    guide: Guide, course: Course, site: int, time: float, charged: Ints, lacking: float
) -> bool:
    """Whether an ending has that much in prizes, without those of the sensors already charged."""
    if lacking <= 0:
        return True
    periods, lags = guide.first_ending.shape[1], course.lags[site]
    first = guide.first_ending[site, min(periods - 1, int(time / course.horizon * periods))]
    for ending in range(first, min(len(guide.values), first + _MOST_ENDINGS)):
        spare = guide.values[ending] - lacking
        if spare < 0:
            return False
        if time + lags[guide.places[ending]] <= guide.times[ending]:
            for word in range(len(charged)):
                spare -= word_weight(charged[word] & guide.sets[ending, word], word, guide.prizes)
            if spare >= 0:
                return True
    return True


@kernel
def index_endings(guide: Guide, course: Course, first: int, count: int) -> int:
    periods = guide.first_ending.shape[1]
    for site in range(first, first + count):
        period = 0
        for ending in range(len(guide.values)):
            latest = guide.times[ending] - course.lags[site, guide.places[ending]]
            while period < periods and period <= latest / course.horizon * periods + 1e-9:
                guide.first_ending[site, period] = ending
                period += 1
    return count


@kernel
def find_reach(course: Course, reach: Ints, first: int, count: int) -> int:
    """A sensor is in reach in every period that begins in time for one of its passes."""
    periods = reach.shape[1]
    for site in range(first, first + count):
        for other in range(course.sites):
            for k in range(course.first_pass[other], course.first_pass[other + 1]):
                latest = course.closes[k] - course.lags[site, other]
                period = math.floor(max(-1.0, latest / course.horizon * periods + 1e-9))
                if period >= 0:
                    include(reach[site, min(period, periods - 1)], course.sensors[k])
        for period in range(periods - 2, -1, -1):
            for word in range(reach.shape[2]):
                reach[site, period, word] |= reach[site, period + 1, word]
    return count
