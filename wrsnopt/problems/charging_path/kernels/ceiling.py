"""A ceiling on the prizes that one route can collect, with a fixed amount of work.

It is label setting with three relaxations, each of which can only raise the result. A label
remembers only the sensors that it could meet again nearby. After a long drive or wait it remembers
none, so just the best value at each site has to travel far. And a site holds only a few labels in
each period: two are merged into one with the earlier time, the higher value and what both remember.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct
from wrsnopt.problems.charging_path.kernels.data import PathData
from wrsnopt.problems.charging_path.kernels.sets import holds, include, word_weight

MERGED = np.dtype(
    [
        ("value", float),
        ("time", float),
        ("site", np.int64),
        ("parent", np.int64),  # of the label that gave the value
        ("stopped", float),  # and its own time
        ("remembers", np.int64),  # 0 if it came from afar
    ]
)
AFAR = np.dtype([("value", float), ("time", float), ("parent", np.int64)])


class RouteCeiling(Struct):
    data: PathData
    prizes: Floats
    begin: float
    period: float
    rate: float
    """About the prizes of a second."""
    tolerance: float
    """Labels are merged whenever that adds no more than this."""
    reaches: Floats
    """For each site, the lag up to which another is near. It is at least a period."""
    first_near: Ints
    near: Ints
    memory: Ints
    """[period, site]: the sensors that a stop does not forget."""
    first_live: Ints
    """[period, site]: all its passes before this one have closed."""
    waiting: NDArray[Any]
    """[period, site, place]"""
    waiting_sets: Ints
    waiting_counts: Ints
    afar: NDArray[Any]
    """[period, site]: the best value that arrives with no memory. It is negative if none does."""
    present: NDArray[Any]
    """For each site, the best of those so far."""
    sent: NDArray[Any]
    """For each site, the best that has left it."""
    labels: NDArray[Any]
    """Those of the periods so far. The one after the last is a draft."""
    sets: Ints
    count: int = 1
    best: int = 0
    is_full: bool = False
    """Labels were lost, so nothing is proven."""
    rivals: Ints
    """For each site, the best few labels that were extended there."""
    now: int = 0


@kernel
def fill_memory(ceiling: RouteCeiling, first: int, count: int) -> int:
    data, memory = ceiling.data, ceiling.memory
    for site in range(first, first + count):
        for other in ceiling.near[ceiling.first_near[site] : ceiling.first_near[site + 1]]:
            for k in range(data.first_pass[other], data.first_pass[other + 1]):
                latest = data.closes[k] - data.lags[site, other]
                if latest >= ceiling.begin:
                    include(memory[_period(ceiling, latest), site], data.sensors[k])
        for period in range(len(memory) - 2, -1, -1):
            for word in range(memory.shape[2]):
                memory[period, site, word] |= memory[period + 1, site, word]
        k = data.first_pass[site]
        for period in range(len(memory)):
            while k < data.first_pass[site + 1] and _period(ceiling, data.closes[k]) < period:
                k += 1
            ceiling.first_live[period, site] = k
    return count


@kernel
def raise_ceiling(ceiling: RouteCeiling, first: int, count: int) -> int:
    data, labels = ceiling.data, ceiling.labels
    for period in range(first, first + count):
        for site in range(0 if period else data.sites):
            _send_afar(ceiling, ceiling.best, site, data.lags[data.sites, site], period)
        ceiling.now, label = period - 1, ceiling.count
        for site in range(data.sites):
            _stop_from_afar(ceiling, site, period)
        for site in range(data.sites):
            for place in range(ceiling.waiting_counts[period, site]):
                waiting = place + ceiling.waiting.shape[2] * site
                labels[ceiling.count] = ceiling.waiting[period, site, place]
                for word in range(ceiling.sets.shape[1]):
                    ceiling.sets[ceiling.count, word] = ceiling.waiting_sets[period, waiting, word]
                _keep_draft(ceiling)
        ceiling.now = period
        while label < ceiling.count and not ceiling.is_full:
            if not _is_dominated(ceiling, label):
                _extend(ceiling, label)
            label += 1
    return count


@routine
def _period(ceiling: RouteCeiling, time: float) -> int:
    return int(min(max(0.0, (time - ceiling.begin) / ceiling.period), len(ceiling.memory) - 1))


@routine
def _keep_draft(ceiling: RouteCeiling) -> None:
    if ceiling.labels[ceiling.count].value > ceiling.labels[ceiling.best].value:
        ceiling.best = ceiling.count
    if ceiling.count + 1 < len(ceiling.labels):
        ceiling.count += 1
    else:
        ceiling.is_full = True


@routine
def _send_afar(ceiling: RouteCeiling, label: int, site: int, time: float, soonest: int) -> None:
    period, value = max(soonest, _period(ceiling, time)), ceiling.labels[label].value
    if period < len(ceiling.afar) and value > ceiling.present[site].value:
        arrival = ceiling.afar[period, site]
        arrival.time = min(arrival.time, time)
        if value > arrival.value:
            arrival.value, arrival.parent = value, label


@routine
def _stop_from_afar(ceiling: RouteCeiling, site: int, period: int) -> None:
    """On a better arrival, and whenever a pass opens."""
    data, arrival, present = ceiling.data, ceiling.afar[period, site], ceiling.present[site]
    is_better = arrival.value > present.value
    if is_better:
        _stop(ceiling, arrival.parent, site, arrival.time, 0)
    for k in range(ceiling.first_live[max(0, period - 1), site], data.first_pass[site + 1]):
        opens = data.opens[k]
        if _period(ceiling, opens) > period:
            break
        if ceiling.prizes[data.sensors[k]] > 0:
            if is_better and opens > arrival.time:
                _stop(ceiling, arrival.parent, site, opens, 0)
            elif present.value >= 0 and _period(ceiling, opens) == period:
                _stop(ceiling, present.parent, site, opens, 0)
    if is_better:
        present.value, present.parent = arrival.value, arrival.parent


@routine
def _extend(ceiling: RouteCeiling, number: int) -> None:
    data, label = ceiling.data, ceiling.labels[number]
    at, rivals, sent = label.site, ceiling.rivals[label.site], ceiling.sent[label.site]
    place = len(rivals) - 1
    while place >= 0 and ceiling.labels[rivals[place]].value <= label.value:
        if place + 1 < len(rivals):
            rivals[place + 1] = rivals[place]
        rivals[place], place = number, place - 1
    lags, reach = data.lags[at], ceiling.reaches[at]
    if label.value > sent.value or label.time < sent.time:
        for site in range(data.sites):
            _send_afar(ceiling, number, site, label.time + max(lags[site], reach), ceiling.now + 1)
        if label.value > sent.value:
            sent.value, sent.time = label.value, label.time
    for site in ceiling.near[ceiling.first_near[at] : ceiling.first_near[at + 1]]:
        arrival, limit, done = label.time + lags[site], label.time + reach, -math.inf
        for k in range(
            ceiling.first_live[_period(ceiling, arrival), site], data.first_pass[site + 1]
        ):
            time, sensor = max(arrival, data.opens[k]), data.sensors[k]
            if time > limit:
                break
            is_new = ceiling.prizes[sensor] > 0 and not holds(ceiling.sets[number], sensor)
            if is_new and done < time <= data.closes[k]:
                _stop(ceiling, number, site, time, 1)
                # A later stop here can follow this one.
                done, limit = time, min(limit, time + data.lags[site, site])


@routine
def _stop(ceiling: RouteCeiling, parent: int, site: int, time: float, remembers: int) -> None:
    data, period, new = ceiling.data, _period(ceiling, time), ceiling.count
    before, charged, value = ceiling.sets[parent], ceiling.sets[new], ceiling.labels[parent].value
    memory = ceiling.memory[period, site]
    for word in range(len(charged)):
        charged[word] = before[word] & memory[word] & -remembers
    for k in range(ceiling.first_live[period, site], data.first_pass[site + 1]):
        if data.opens[k] > time:
            break
        sensor = data.sensors[k]
        if data.closes[k] >= time and ceiling.prizes[sensor] > 0:
            value += 0.0 if remembers and holds(before, sensor) else ceiling.prizes[sensor]
            charged[sensor >> 6] |= memory[sensor >> 6] & 1 << (sensor & 63)
    draft = ceiling.labels[new]
    draft.value, draft.time, draft.site = value, time, site
    draft.parent, draft.stopped, draft.remembers = parent, time, remembers
    if value > ceiling.labels[parent].value and not _is_dominated(ceiling, new):
        if period <= ceiling.now and remembers:
            _keep_draft(ceiling)
        else:
            _merge_draft(ceiling, max(period, ceiling.now + 1))


@routine
def _is_dominated(ceiling: RouteCeiling, number: int) -> bool:
    label, charged = ceiling.labels[number], ceiling.sets[number]
    memory = ceiling.memory[_period(ceiling, label.time), label.site]
    for rival in ceiling.rivals[label.site]:
        lead = ceiling.labels[rival].value - label.value
        if lead < 0:
            return False
        if ceiling.labels[rival].time <= label.time:
            for word in range(len(charged)):
                lead -= word_weight(
                    ceiling.sets[rival, word] & ~charged[word] & memory[word], word, ceiling.prizes
                )
            if lead >= 0:
                return True
    return False


@routine
def _merge_draft(ceiling: RouteCeiling, period: int) -> None:
    """With the waiting label for which that adds the least, unless there is room and it adds much."""
    draft, charged = ceiling.labels[ceiling.count], ceiling.sets[ceiling.count]
    cell, count = ceiling.waiting[period, draft.site], ceiling.waiting_counts[period, draft.site]
    first, partner, least = draft.site * len(cell), count, math.inf
    for place in range(count):
        other, theirs = cell[place], ceiling.waiting_sets[period, first + place]
        own_gain = max(0.0, other.value - draft.value) + ceiling.rate * max(
            0.0, draft.time - other.time
        )
        their_gain = max(0.0, draft.value - other.value) + ceiling.rate * max(
            0.0, other.time - draft.time
        )
        for word in range(len(charged)):
            own_gain += word_weight(charged[word] & ~theirs[word], word, ceiling.prizes)
            their_gain += word_weight(theirs[word] & ~charged[word], word, ceiling.prizes)
        if min(own_gain, their_gain) < least:
            partner, least = place, min(own_gain, their_gain)
    if count < len(cell) and least > ceiling.tolerance:
        cell[count], ceiling.waiting_counts[period, draft.site] = draft, count + 1
        for word in range(len(charged)):
            ceiling.waiting_sets[period, first + count, word] = charged[word]
        return
    time = min(draft.time, cell[partner].time)
    if draft.value > cell[partner].value:
        cell[partner] = draft
    cell[partner].time = time
    for word in range(len(charged)):
        ceiling.waiting_sets[period, first + partner, word] &= charged[word]
