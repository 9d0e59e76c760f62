"""What the rest of a path can still gain, from a relaxed search backwards in time.

Each sensor's weight is split into a price, counted once if it is still in reach, and a prize,
counted as the relaxed search counts it. Their sum bounds every completion.
"""

import math

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct
from wrsnopt.problems.charging_path.kernels.data import PathData
from wrsnopt.problems.charging_path.kernels.sets import include, word_weight

_MOST_ENDINGS = 3000


class CompletionBound(Struct):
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
    completion: CompletionBound,
    data: PathData,
    site: int,
    time: float,
    charged: Ints,
    lacking: float,
) -> bool:
    """Whether an ending has that much in prizes, without those of the sensors already charged."""
    if lacking <= 0:
        return True
    periods, lags = completion.first_ending.shape[1], data.lags[site]
    first = completion.first_ending[site, min(periods - 1, int(time / data.horizon * periods))]
    for ending in range(first, min(len(completion.values), first + _MOST_ENDINGS)):
        spare = completion.values[ending] - lacking
        if spare < 0:
            return False
        if time + lags[completion.places[ending]] <= completion.times[ending]:
            for word in range(len(charged)):
                spare -= word_weight(
                    charged[word] & completion.sets[ending, word], word, completion.prizes
                )
            if spare >= 0:
                return True
    return True


@kernel
def index_endings(completion: CompletionBound, data: PathData, first: int, count: int) -> int:
    periods = completion.first_ending.shape[1]
    for site in range(first, first + count):
        period = 0
        for ending in range(len(completion.values)):
            latest = completion.times[ending] - data.lags[site, completion.places[ending]]
            while period < periods and period <= latest / data.horizon * periods + 1e-9:
                completion.first_ending[site, period] = ending
                period += 1
    return count


@kernel
def find_reach(data: PathData, reach: Ints, first: int, count: int) -> int:
    """A sensor is in reach in every period that begins in time for one of its passes."""
    periods = reach.shape[1]
    for site in range(first, first + count):
        for other in range(data.sites):
            for k in range(data.first_pass[other], data.first_pass[other + 1]):
                latest = data.closes[k] - data.lags[site, other]
                period = math.floor(max(-1.0, latest / data.horizon * periods + 1e-9))
                if period >= 0:
                    include(reach[site, min(period, periods - 1)], data.sensors[k])
        for period in range(periods - 2, -1, -1):
            for word in range(reach.shape[2]):
                reach[site, period, word] |= reach[site, period + 1, word]
    return count
