"""What the rest of a path can still gain, from a relaxed search backwards in time.

Each sensor's weight is split into a price, counted once if it is still in reach, and a prize,
counted as the relaxed search counts it. Their sum bounds every completion.
"""

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.jit.bits import count_ones
from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct
from wrsnopt.problems.charging_path.kernels.data import PathData
from wrsnopt.problems.charging_path.kernels.sets import HeavySensors, word_weight
from wrsnopt.problems.charging_path.kernels.shelves import CHUNK, Shelves, append, new_chunk

_MOST_CHUNKS = 100
"""Of a list, in one test."""


class CompletionBound(Struct):
    prices: Floats
    """Their sums, by the number of a set's byte and its value."""
    prizes: Floats
    heavy: HeavySensors
    places: Ints
    """Where each ending begins. Endings are sorted by falling value, and the last is empty."""
    times: Floats
    """The latest time at which it can begin."""
    values: Floats
    sets: Ints
    first_ending: Ints
    """[site, period]: no ending before this one can follow a stop there."""
    following: Shelves
    """For each site and period, the best endings that can follow. The lists grow on demand."""
    unlisted: Ints
    """[site, period]: where its list goes on."""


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
    lists, periods = completion.following, completion.first_ending.shape[1]
    period = min(periods - 1, int(time / data.horizon * periods))
    if lacking <= 0 or lacking > completion.values[completion.first_ending[site, period]]:
        return lacking <= 0
    if lists.count + _MOST_CHUNKS > len(lists.links):
        _forget_lists(lists)
    if not lists.heads[site, period]:
        completion.unlisted[site, period] = completion.first_ending[site, period]
        lists.heads[site, period] = _list_more(completion, data, site, period)
    chunk = lists.heads[site, period]
    for _ in range(_MOST_CHUNKS - 1):
        for entry in range(lists.sizes[chunk]):
            spare = lists.values[chunk, entry] - lacking
            if spare < 0:
                return False
            heavy = 0
            for word in range(len(charged)):
                heavy += count_ones(
                    charged[word] & lists.sets[chunk, entry, word] & completion.heavy.sensors[word]
                )
            if (time <= lists.times[chunk, entry]) & (
                spare >= heavy * completion.heavy.least_prize
            ):
                for word in range(len(charged)):
                    shared = charged[word] & lists.sets[chunk, entry, word]
                    spare -= word_weight(shared, word, completion.prizes)
                if spare >= 0:
                    return True
        if not lists.links[chunk]:
            lists.links[chunk] = _list_more(completion, data, site, period)
        chunk = lists.links[chunk]
    return True


@routine
def _list_more(completion: CompletionBound, data: PathData, site: int, period: int) -> int:
    """The last ending can always follow and has no value, so no test reads past it."""
    lists, lags, ending = completion.following, data.lags[site], completion.unlisted[site, period]
    begin = (period - 1e-9) * data.horizon / completion.first_ending.shape[1]
    chunk = new_chunk(lists, site, 0)
    while ending < len(completion.values) and lists.sizes[chunk] < CHUNK:
        latest = completion.times[ending] - lags[completion.places[ending]]
        if latest >= begin:
            append(lists, chunk, completion.values[ending], latest, completion.sets[ending])
        ending += 1
    completion.unlisted[site, period] = ending
    return chunk


@routine
def _forget_lists(lists: Shelves) -> None:
    for site in range(len(lists.heads)):
        for period in range(lists.heads.shape[1]):
            lists.heads[site, period] = 0
    lists.count = 1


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
