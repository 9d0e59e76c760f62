"""Label setting in continuous time.

A label is a stop at a site, at some time, with the value so far and the sensors that must not
count again. Any stop can move earlier, to the arrival or to the opening of a pass, so only those
times are tried. If each site remembers every sensor this is exact. If it remembers only its
neighbours' sensors, others may count twice, which is quicker and gives a bound.
"""

import math

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct
from wrsnopt.problems.charging_path.kernels.completion import CompletionBound, can_gain
from wrsnopt.problems.charging_path.kernels.data import PathData
from wrsnopt.problems.charging_path.kernels.sets import holds, include, weight_beyond, word_weight

_MOST_RIVALS = 4000
_STOPOVERS = 5


class Labels(Struct):
    data: PathData
    prizes: Floats
    memory: Ints
    """For each site, the sensors that a stop there does not forget."""
    reach: Ints
    """[site, period]: all the sensors that can still be charged after a stop there."""
    target: float
    """Labels that cannot reach this value are dropped. It rises to `step` above the best."""
    step: float
    leeway: float
    """Above 0, labels that are nearly dominated are dropped too, and nothing is proven."""
    lists_all: bool = False
    """Keep every largest set of sensors that reaches the target, and not just the best one."""
    count: int = 1
    best: int = 0
    places: Ints
    parents: Ints
    times: Floats
    values: Floats
    sets: Ints
    waiting: int = 1
    heap: Ints
    """The labels that are yet to be extended, earliest first."""
    shelves: Ints
    """[site, band of value]: the newest extended label. `next_on_shelf` links the others."""
    bands_per_value: float
    top_band: Ints
    next_on_shelf: Ints
    earliest: Floats
    stopovers: Ints


@kernel
def settle(labels: Labels, completion: CompletionBound, most_steps: int) -> int:
    """Extend labels until none is waiting, or their arrays may not hold the next ones."""
    for step in range(most_steps):
        if labels.waiting == 0 or labels.count + len(labels.data.opens) > len(labels.times):
            return step
        label = _pop(labels)
        if label == 0:
            _extend(labels, completion, label)
        elif not _is_dominated(labels, label):
            site, band = labels.places[label], _band(labels, labels.values[label])
            labels.next_on_shelf[label] = labels.shelves[site, band]
            labels.shelves[site, band] = label
            labels.top_band[site] = max(labels.top_band[site], band)
            _extend(labels, completion, label)
    return most_steps


@routine
def _extend(labels: Labels, completion: CompletionBound, label: int) -> None:
    """Skip each stop that leaves time for a useful one before it, which would do no harm."""
    data, earliest, stopovers = labels.data, labels.earliest, labels.stopovers
    lags, now, found = data.lags[labels.places[label]], labels.times[label], 0
    for site in range(data.sites):
        time = earliest[site] = _next_chance(labels, label, site, now + lags[site], -math.inf)
        if time < math.inf and (found < _STOPOVERS or time < earliest[stopovers[found - 1]]):
            found = rank = min(found + 1, _STOPOVERS)
            while rank > 1 and time < earliest[stopovers[rank - 2]]:
                stopovers[rank - 1] = stopovers[rank - 2]
                rank -= 1
            stopovers[rank - 1] = site
    for site in range(data.sites):
        time, limit = earliest[site], math.inf
        if time == math.inf:
            continue
        for rank in range(found):
            if stopovers[rank] == site:
                break
            limit = min(limit, earliest[stopovers[rank]] + data.lags_to[site, stopovers[rank]])
        while time < limit:
            _stop(labels, completion, label, site, time)
            limit = min(limit, time + data.lags[site, site])
            time = _next_chance(labels, label, site, time, time) if time < limit else limit


@routine
def _next_chance(labels: Labels, label: int, site: int, arrival: float, after: float) -> float:
    """The first time from arrival with a new sensor in range, of the passes that open `after`."""
    data = labels.data
    for k in range(data.first_pass[site], data.first_pass[site + 1]):
        if data.closes[k] >= arrival and data.opens[k] > after:
            sensor = data.sensors[k]
            if labels.prizes[sensor] > 0 and not holds(labels.sets[label], sensor):
                return max(arrival, data.opens[k])
    return math.inf


@routine
def _stop(labels: Labels, completion: CompletionBound, parent: int, site: int, time: float) -> None:
    data, new = labels.data, labels.count
    before, charged, value = labels.sets[parent], labels.sets[new], labels.values[parent]
    for word in range(len(charged)):
        charged[word] = before[word] & labels.memory[site, word]
    for k in range(data.first_pass[site], data.first_pass[site + 1]):
        if data.opens[k] > time:
            break
        if data.closes[k] >= time and labels.prizes[data.sensors[k]] > 0:
            include(charged, data.sensors[k])
            value += 0.0 if holds(before, data.sensors[k]) else labels.prizes[data.sensors[k]]
    reach = labels.reach[site, _period(labels, time)]
    for word in range(0 if labels.lists_all else len(charged)):
        charged[word] &= reach[word]
    labels.places[new], labels.parents[new] = site, parent
    labels.times[new], labels.values[new] = time, value
    if value > labels.values[labels.best] and not labels.lists_all:
        labels.best = new
        if labels.step > 0:
            labels.target = max(labels.target, value + labels.step)
    elif labels.step > 0:
        lacking = labels.target - value - weight_beyond(reach, charged, completion.prices)
        if not can_gain(completion, data, site, time, charged, lacking) or _is_dominated(
            labels, new
        ):
            return
    elif _is_dominated(labels, new):
        return
    labels.count += 1
    _push(labels, new)


@routine
def _is_dominated(labels: Labels, label: int) -> bool:
    """An earlier label there leads by at least the prizes that only this one can still collect."""
    site, value, charged = labels.places[label], labels.values[label], labels.sets[label]
    if labels.lists_all:
        return _is_contained(labels, site, value, charged)
    value -= labels.leeway
    reach, rivals = labels.reach[site, _period(labels, labels.times[label])], 0
    for band in range(labels.top_band[site], _band(labels, value) - 1, -1):
        rival = labels.shelves[site, band]
        while rival > 0 and rivals < _MOST_RIVALS:
            lead, word = labels.values[rival] - value, 0
            while lead >= 0 and word < len(charged):
                spent = labels.sets[rival, word] & ~charged[word] & reach[word]
                lead -= word_weight(spent, word, labels.prizes)
                word += 1
            if lead >= 0:
                return True
            rival, rivals = labels.next_on_shelf[rival], rivals + 1
    return False


@routine
def _is_contained(labels: Labels, site: int, value: float, charged: Ints) -> bool:
    """An earlier label there has all its sensors."""
    rivals = 0
    for band in range(labels.top_band[site], _band(labels, value * (1 - 1e-9)) - 1, -1):
        rival = labels.shelves[site, band]
        while rival > 0 and rivals < _MOST_RIVALS:
            word = 0
            while word < len(charged) and charged[word] & ~labels.sets[rival, word] == 0:
                word += 1
            if word == len(charged):
                return True
            rival, rivals = labels.next_on_shelf[rival], rivals + 1
    return False


@routine
def _period(labels: Labels, time: float) -> int:
    periods = labels.reach.shape[1]
    return min(periods - 1, int(time / labels.data.horizon * periods))


@routine
def _band(labels: Labels, value: float) -> int:
    return min(labels.shelves.shape[1] - 1, int(max(value, 0.0) * labels.bands_per_value))


@routine
def _comes_first(labels: Labels, this: int, that: int) -> bool:
    if labels.times[this] == labels.times[that]:
        return labels.values[this] > labels.values[that]
    return labels.times[this] < labels.times[that]


@routine
def _push(labels: Labels, label: int) -> None:
    heap, hole = labels.heap, labels.waiting
    labels.waiting += 1
    while hole > 0 and _comes_first(labels, label, heap[(hole - 1) >> 1]):
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole] = label


@routine
def _pop(labels: Labels) -> int:
    labels.waiting -= 1
    heap, size = labels.heap, labels.waiting
    first, last, hole = heap[0], heap[size], 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and _comes_first(labels, heap[child + 1], heap[child]):
            child += 1
        if not _comes_first(labels, heap[child], last):
            break
        heap[hole], hole = heap[child], child
    heap[hole] = last
    return first
