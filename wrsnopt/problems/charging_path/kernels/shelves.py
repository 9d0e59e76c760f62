"""Many lists of valued sets of sensors. They are kept in chunks, so that a scan reads memory in order."""

from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.jit.kernels import routine
from wrsnopt.jit.structs import Struct

CHUNK = 8


class Shelves(Struct):
    heads: Ints
    """[site, list]: its first chunk, or 0."""
    count: int = 1
    """Of the chunks in use."""
    links: Ints
    """For each chunk, the next of its list, or 0."""
    sizes: Ints
    places: Ints
    values: Floats
    """[chunk, entry]"""
    times: Floats
    sets: Ints


@routine
def new_chunk(shelves: Shelves, site: int, link: int) -> int:
    chunk = shelves.count
    shelves.links[chunk], shelves.sizes[chunk], shelves.places[chunk] = link, 0, site
    shelves.count += 1
    return chunk


@routine
def append(shelves: Shelves, chunk: int, value: float, time: float, sensors: Ints) -> None:
    entry = shelves.sizes[chunk]
    shelves.values[chunk, entry], shelves.times[chunk, entry] = value, time
    for word in range(len(sensors)):
        shelves.sets[chunk, entry, word] = sensors[word]
    shelves.sizes[chunk] += 1
