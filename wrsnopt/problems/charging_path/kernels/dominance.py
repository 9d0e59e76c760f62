"""Finds the labels that another at the same site makes needless."""

from wrsnopt.core.arrays import Ints
from wrsnopt.jit.bits import count_ones
from wrsnopt.jit.kernels import routine
from wrsnopt.problems.charging_path.kernels.labels import Labels, Mode, period_of
from wrsnopt.problems.charging_path.kernels.sets import word_weight
from wrsnopt.problems.charging_path.kernels.shelves import CHUNK, append, new_chunk

_MOST_CHUNKS = 1000
_LONGEST_REIGN = 16


@routine
def shelve(labels: Labels, label: int) -> None:
    shelves, site, value = labels.shelves, labels.places[label], labels.values[label]
    band = _band(labels, value)
    chunk = shelves.heads[site, band]
    if not chunk or shelves.sizes[chunk] == CHUNK:
        chunk = shelves.heads[site, band] = new_chunk(shelves, site, chunk)
    append(shelves, chunk, value, labels.times[label], labels.sets[label])
    labels.top_band[site] = max(labels.top_band[site], band)


@routine
def challenge_champions(labels: Labels, label: int) -> None:
    champions, first = labels.champions[labels.places[label]], _moment(labels, labels.times[label])
    for moment in range(first, min(first + _LONGEST_REIGN, len(champions))):
        if labels.values[champions[moment]] >= labels.values[label]:
            break
        champions[moment] = label


@routine
def loses_to_champion(labels: Labels, label: int, reach: Ints) -> bool:
    """Most stops after a long drive do, and are then never stored."""
    time, charged = labels.times[label], labels.sets[label]
    champions, moment = labels.champions[labels.places[label]], _moment(labels, time)
    rival = champions[moment]
    if labels.times[rival] > time:
        rival = champions[moment - 1] if moment else 0
    lead = labels.values[rival] - labels.values[label] + labels.leeway
    if rival == 0 or lead < 0:
        return False
    for word in range(len(charged)):
        lead -= word_weight(
            labels.sets[rival, word] & ~charged[word] & reach[word], word, labels.prizes
        )
    return lead >= 0


@routine
def is_dominated(labels: Labels, label: int) -> bool:
    """An earlier label there leads by at least the prizes that only this one can still collect."""
    site, value, charged = labels.places[label], labels.values[label], labels.sets[label]
    if labels.mode == Mode.LISTING:
        return _is_contained(labels, site, value, charged)
    value -= labels.leeway
    shelves, free, chunks = labels.shelves, labels.free, 0
    for word, reach in enumerate(labels.reach[site, period_of(labels, labels.times[label])]):
        free[word] = reach & ~charged[word]
    for band in range(labels.top_band[site], _band(labels, value) - 1, -1):
        chunk = shelves.heads[site, band]
        while chunk and chunks < _MOST_CHUNKS:
            for entry in range(shelves.sizes[chunk]):
                lead, spent = shelves.values[chunk, entry] - value, 0
                for word in range(len(free)):
                    spent += count_ones(
                        shelves.sets[chunk, entry, word] & free[word] & labels.heavy.sensors[word]
                    )
                if lead >= spent * labels.heavy.least_prize:
                    for word in range(len(free)):
                        lead -= word_weight(
                            shelves.sets[chunk, entry, word] & free[word], word, labels.prizes
                        )
                    if lead >= 0:
                        return True
            chunk, chunks = shelves.links[chunk], chunks + 1
    return False


@routine
def _is_contained(labels: Labels, site: int, value: float, charged: Ints) -> bool:
    """An earlier label there has all its sensors."""
    shelves, chunks = labels.shelves, 0
    for band in range(labels.top_band[site], _band(labels, value * (1 - 1e-9)) - 1, -1):
        chunk = shelves.heads[site, band]
        while chunk and chunks < _MOST_CHUNKS:
            for entry in range(shelves.sizes[chunk]):
                word = 0
                while (
                    word < len(charged) and charged[word] & ~shelves.sets[chunk, entry, word] == 0
                ):
                    word += 1
                if word == len(charged):
                    return True
            chunk, chunks = shelves.links[chunk], chunks + 1
    return False


@routine
def _moment(labels: Labels, time: float) -> int:
    periods = labels.champions.shape[1]
    return min(periods - 1, int(time / labels.data.horizon * periods))


@routine
def _band(labels: Labels, value: float) -> int:
    return min(labels.shelves.heads.shape[1] - 1, int(max(value, 0.0) * labels.bands_per_value))
